"""Without `allowWrites`, the sites that are already there stand in for our own."""

from dataclasses import replace

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import TmfClient
from conformance.apis.tmf674.rules.sites import CREATE, SELECTABLE, lacking, unselected
from conformance.clients.outcomes import Breach, Unexamined
from conformance.contract.model import Shape
from conformance.contract.validate import problems
from conformance.jsondata import JsonObject, is_kept, objects_in
from conformance.plugin import requirement
from conformance.probing.pages import MAX_PAGES

from .sites import expect_as_sent

_RETRIEVED = 3


def _existing(seller: TmfClient) -> PlaceAnswer:
    if seller.data.allow_writes:
        raise Unexamined
    page = seller.send(seller.ask_for({}))
    with seller.holding("N2"):
        page.expect_status(200, "The list of sites did not get 200.")
    if not page.sites:
        raise Unexamined("The server lists no site, so it needs `allowWrites: true`.")
    return page


def _fullest(page: PlaceAnswer) -> JsonObject:
    sites = [site for site in page.sites if site.get("id") and isinstance(site["id"], str)]
    if not sites:
        raise Unexamined("No listed site has an id.")
    return max(sites, key=len)


@requirement("tmf674b", "T1", "T5")
def test_existing_sites_are_whole_and_fit_the_contract(seller: TmfClient) -> None:
    page = _existing(seller)
    shape = seller.contract.operations[CREATE].request.shape or Shape()
    retrievals = seller.retrieve_all([*page.sites[: _RETRIEVED - 1], page.sites[-1]])
    found = [(page, *each) for each in objects_in(page.json)]
    found += [(answer, "", answer.json) for answer in retrievals if answer.succeeded and isinstance(answer.json, dict)]
    for answer, pointer, site in found:
        seller.hold((Breach(each, answer.exchange) for each in lacking(pointer, site, in_request=False)), "T1")
        misfits = [
            answer.fail(pointer + each.pointer, each.expected, each.actual, "A site does not fit the contract.")
            for each in problems(shape, site)
        ]
        seller.hold(misfits, "T5")
    for answer in retrievals:
        with seller.holding("N1"):
            answer.expect_status(200, "A listed site cannot be retrieved.")


@requirement("tmf674b", "N2")
def test_existing_sites_are_searched_by_status_and_address(seller: TmfClient) -> None:
    page, listing = _existing(seller), seller.listing()
    known = [site for site in page.sites if site.get("id")]
    seller.hold(replace(listing, most_pages=MAX_PAGES).breaches(known), "N2")
    for each in listing.filters:
        if not any(map(each.values_of, known)):
            raise Unexamined(f"No listed site has {each.name} to search by, so it needs `allowWrites: true`.")
        # Among sites that are all alike, only a value that none has shows a filter that is ignored.
        seller.send(seller.ask_for({each.name: "inactive" if each.name == "status" else seller.unknown_ids[0]}))


@requirement("tmf674b", "N3", "N4", "T4")
def test_attributes_of_existing_sites_can_be_selected(seller: TmfClient) -> None:
    whole = seller.retrieve(_fullest(_existing(seller))["id"])
    if not whole.succeeded or not isinstance(whole.json, dict):
        raise Unexamined(f"A listed site cannot be retrieved: it gets {whole.status}.")
    site = {name: whole.json[name] for name in SELECTABLE if whole.json.get(name)}
    for names in (list(site)[-2:], *([name] for name in site)):
        with seller.checking("N3" if len(names) > 1 else "T4"):
            answer = seller.retrieve(str(site.get("id")), fields=",".join(names))
            answer.expect_status(200, "A retrieval with `fields` did not get 200.")
            expect_as_sent(answer, {name: site[name] for name in names})
            answer.expect_none_of(unselected([("", answer.json)], set(names)))
    chosen: JsonObject = {name: site[name] for name in ("id", "name") if name in site}
    searches = {each.name: str(values[0]) for each in seller.listing().filters if (values := each.values_of(site))}
    for row, search in (("T4", {}), ("N4", searches)):
        with seller.checking(row):
            if row == "N4" and not search:
                raise Unexamined("The listed site has nothing to search by.")
            _expect_listed(seller, chosen, search)


def _expect_listed(seller: TmfClient, chosen: JsonObject, search: dict[str, str]) -> None:
    for page in seller.pages(fields=",".join(chosen), **search):
        page.expect_status(200, "A list with `fields` did not get 200.")
        page.expect_none_of(unselected(objects_in(page.json), set(chosen)))
        if any(is_kept(chosen, each) for each in page.sites):
            return
    raise page.fail(
        "", [chosen], f"{len(page.sites)} other entries", "A list with `fields` lacks the site's attributes."
    )
