"""Without `allowWrites`, the sites that are already there stand in for our own."""

from dataclasses import replace

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import TmfClient
from conformance.apis.tmf674.rules.sites import CREATE, SELECTABLE, lacking, unselected
from conformance.clients.outcomes import Breach, Unexamined
from conformance.contract.model import Shape
from conformance.contract.validate import problems
from conformance.echo import is_kept
from conformance.jsondata import JsonObject, objects_in
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_list
from conformance.probing.lists.listing import MAX_PAGES

from .sites import expect_as_sent

_RETRIEVED = 3


def _existing(seller: TmfClient) -> PlaceAnswer:
    """The first page of the server's sites. With `allowWrites`, other scenarios judge these rows."""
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


def _check_site(seller: TmfClient, answer: PlaceAnswer, pointer: str, site: JsonObject) -> None:
    """The site at `pointer` must have its mandatory attributes (T1), and fit the contract (T5)."""
    for finding in lacking(pointer, site, in_request=False):
        seller.hold([Breach(finding, answer.exchange)], "T1")
    shape = seller.contract.operations[CREATE].request.shape or Shape()
    for problem in problems(shape, site):
        message = "A site does not fit the contract."
        seller.hold([answer.fail(pointer + problem.pointer, problem.expected, problem.actual, message)], "T5")


@requirement("tmf674b", "T1", "T5")
def test_existing_sites_are_whole_and_fit_the_contract(seller: TmfClient) -> None:
    page = _existing(seller)
    retrievals = seller.retrieve_all([*page.sites[: _RETRIEVED - 1], page.sites[-1]])
    for pointer, site in objects_in(page.json):
        _check_site(seller, page, pointer, site)
    for answer in retrievals:
        if answer.succeeded and isinstance(answer.json, dict):
            _check_site(seller, answer, "", answer.json)
    for answer in retrievals:
        with seller.holding("N1"):
            answer.expect_status(200, "A listed site cannot be retrieved.")


@requirement("tmf674b", "N2")
def test_existing_sites_are_searched_by_status_and_address(seller: TmfClient) -> None:
    known = [site for site in _existing(seller).sites if site.get("id")]
    # These sites are on the first page, so there is no need to read as far as for new ones.
    listing = replace(seller.listing(), most_pages=MAX_PAGES)
    check_list(listing, known)
    for site_filter in listing.filters:
        name = site_filter.name
        if not any(site_filter.values(site) for site in known):
            raise Unexamined(f"No listed site has {name} to search by, so it needs `allowWrites: true`.")
        # Among sites that are all alike, only a value that none has shows a filter that is ignored.
        unlikely = "inactive" if name == "status" else seller.unknown_ids[0]
        seller.send(seller.ask_for({name: unlikely}))


@requirement("tmf674b", "N3", "N4", "T4")
def test_attributes_of_existing_sites_can_be_selected(seller: TmfClient) -> None:
    whole = seller.retrieve(_fullest(_existing(seller))["id"])
    if not whole.succeeded or not isinstance(whole.json, dict):
        raise Unexamined(f"A listed site cannot be retrieved: it gets {whole.status}.")
    site = {name: whole.json[name] for name in SELECTABLE if whole.json.get(name)}
    two_together = list(site)[-2:]
    one_by_one = [[name] for name in site]
    for names in (two_together, *one_by_one):
        with seller.checking("N3" if len(names) > 1 else "T4"):
            answer = seller.retrieve(str(site.get("id")), fields=",".join(names))
            answer.expect_status(200, "A retrieval with `fields` did not get 200.")
            expect_as_sent(answer, {name: site[name] for name in names})
            answer.expect_none_of(unselected([("", answer.json)], set(names)))
    chosen: JsonObject = {name: site[name] for name in ("id", "name") if name in site}
    with seller.checking("T4"):
        _expect_listed(seller, chosen, {})
    with seller.checking("N4"):
        _expect_listed(seller, chosen, _search_for(seller, site))


def _search_for(seller: TmfClient, site: JsonObject) -> dict[str, str]:
    search = {}
    for site_filter in seller.listing().filters:
        if values := site_filter.values(site):
            search[site_filter.name] = str(values[0])
    if not search:
        raise Unexamined("The listed site has nothing to search by.")
    return search


def _expect_listed(seller: TmfClient, chosen: JsonObject, search: dict[str, str]) -> None:
    """A list with `fields` must have only the chosen attributes, and an entry with their values."""
    for page in seller.pages(fields=",".join(chosen), **search):
        page.expect_status(200, "A list with `fields` did not get 200.")
        page.expect_none_of(unselected(objects_in(page.json), set(chosen)))
        if any(is_kept(chosen, listed) for listed in page.sites):
            return
    raise page.fail(
        "", [chosen], f"{len(page.sites)} other entries", "A list with `fields` lacks the site's attributes."
    )
