"""TMF674B's nominal scenarios. Each makes its own sites, so that it runs alone and on a server that holds others."""

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import unselected
from conformance.echo import is_kept
from conformance.jsondata import objects_in
from conformance.plugin import requirement

from .sites import CALENDAR, PROFILE_ADDRESS_ID, create_by_reference, expect_as_sent, expect_created, find, site, usable


def _expect_listed_as_sent(seller: TmfClient, made: Made, **query: str) -> None:
    page, pointer = find(seller, made, **query)
    expect_as_sent(page, made.sent, pointer)
    _expect_mandatory(page, pointer)


def _expect_mandatory(answer: PlaceAnswer, pointer: str = "") -> None:
    for name in ("id", "href", "status"):
        attribute = f"{pointer}/{name}"
        answer.expect(answer.at(attribute), attribute, "a value", "A mandatory attribute is missing.")


@requirement("tmf674b", "N1")
def test_a_new_site_is_listed_and_retrieved(seller: TmfClient) -> None:
    made = seller.create(site(seller, status="planned"))
    expect_created(made)
    _expect_listed_as_sent(seller, made)
    retrieved = seller.retrieve(made.id)
    retrieved.expect_status(200, "A new site cannot be retrieved.")
    expect_as_sent(retrieved, made.sent | {"id": made.answer.at("/id")})
    _expect_mandatory(retrieved)


@requirement("tmf674b", "N2")
def test_sites_are_searched_by_status_and_address(seller: TmfClient) -> None:
    by_reference = create_by_reference(seller)
    expect_created(by_reference)
    planned = usable(seller.create(site(seller, status="planned")))
    # The default status may be `planned` too, and then only a third site shows a filter that is ignored.
    near_id = by_reference.sent["address"]["id"] + "0"
    third = seller.create(site(seller, status="active", address={"id": near_id}))
    if not third.answer.succeeded:
        seller.create(site(seller, status="active"))
    for made in (planned, by_reference):
        _expect_listed_as_sent(seller, made)
    _expect_listed_as_sent(seller, planned, status="planned")
    _expect_listed_as_sent(seller, by_reference, **{"address.id": by_reference.sent["address"]["id"]})


@requirement("tmf674b", "N3")
def test_a_site_is_retrieved_with_chosen_attributes(seller: TmfClient) -> None:
    made = usable(seller.create(site(seller, status="planned", calendar=CALENDAR)))
    known = made.sent | {"id": made.answer.at("/id") or made.id}
    selections = (("name", "status"), ("id", "calendar"))
    answers = seller.send_all([seller.ask_by_id(made.id, fields=",".join(names)) for names in selections])
    for names, answer in zip(selections, answers, strict=True):
        answer.expect_status(200, "A retrieval with `fields` did not get 200.")
        expect_as_sent(answer, {name: known[name] for name in names})
        answer.expect_none_of(unselected([("", answer.json)], set(names)))


@requirement("tmf674b", "N4")
def test_a_search_is_combined_with_chosen_attributes(seller: TmfClient) -> None:
    made = usable(create_by_reference(seller))
    usable(seller.create(site(seller)))
    address_id = made.sent["address"]["id"]
    query = {"address.id": address_id}
    whole = next(seller.pages(**query))
    chosen = next(seller.pages(**query, fields="calendar"))
    chosen.expect_status(200, "A search with `fields` did not get 200.")
    chosen.expect_none_of(unselected(objects_in(chosen.json), {"calendar"}))
    is_there = any(is_kept({"calendar": CALENDAR}, listed) for listed in chosen.sites)
    chosen.expect(is_there, "", [{"calendar": CALENDAR}], "The search does not give the site's calendar.")
    # Without their addresses, only their number shows that the sites were filtered.
    fitting = [listed for listed in whole.sites if is_kept({"address": {"id": address_id}}, listed)]
    others_may_use_the_address = address_id in (PROFILE_ADDRESS_ID, seller.data.address_id)
    if len(fitting) == 1 and not others_may_use_the_address:
        chosen.expect(len(chosen.sites) == 1, "", "one site", "With `fields`, the filter is ignored.")


@requirement("tmf674b", "N5")
def test_the_server_supplies_id_href_and_status(seller: TmfClient) -> None:
    expect_created(seller.create(site(seller, calendar=CALENDAR)))
