"""TMF674B's tables of attributes."""

from dataclasses import replace
from itertools import cycle

from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import SELECTABLE
from conformance.clients.outcomes import Blocked, Breach, Unexamined
from conformance.jsondata import JsonObject, is_kept, objects_in
from conformance.plugin import requirement
from conformance.probing.pairs import SET, UNSET, covering

from ..expectations import all_keep
from .attributes import GROUPS, supported
from .sites import (
    LOCATION,
    create_by_reference,
    expect_as_sent,
    expect_nothing_stored,
    find,
    site,
    usable,
)


def _expect_kept(seller: TmfClient, made: Made) -> None:
    expect_as_sent(made.answer, made.sent)
    retrieved = seller.retrieve(made.id)
    if retrieved.succeeded:
        expect_as_sent(retrieved, made.sent)


def _full_site(seller: TmfClient) -> Made:
    """With every attribute that must be supported, or a plain one if the server refuses that, which T2 reports."""
    made = seller.create(site(seller, **supported(seller, *GROUPS)))
    return made if made.answer.succeeded else seller.create(site(seller))


@requirement("tmf674b", "T1", "T5")
def test_a_site_is_whole_and_fits_the_contract(seller: TmfClient) -> None:
    made = usable(_full_site(seller))
    answers = [made.answer, seller.retrieve(made.id)]
    for row in ("T1", "T5"):
        with seller.checking(row):
            assert all_keep(answers, row)


@requirement("tmf674b", "T2")
def test_an_address_can_be_given_by_id_or_href_alone(seller: TmfClient) -> None:
    address = usable(create_by_reference(seller)).sent["address"]
    sites = [(site(seller, address={name: value}), "") for name, value in address.items()]
    for name, made in zip(address, seller.create_all(sites), strict=True):
        if not made.answer.succeeded:
            made.answer.expect_status(201, f"An address given by its {name} alone did not get 201.")


@requirement("tmf674b", "T3")
def test_an_optional_attribute_is_kept_or_refused(seller: TmfClient) -> None:
    made = seller.create(site(seller, geographicLocation=LOCATION))
    if made.answer.status >= 500:
        raise made.answer.fail(
            "", "201 or a 4xx", made.answer.status, "An optional attribute makes the server fail.", "status"
        )
    if made.answer.succeeded:
        _expect_kept(seller, usable(replace(made, sent={"geographicLocation": LOCATION})))
    else:
        expect_nothing_stored(seller)
        usable(seller.create(site(seller)))


@requirement("tmf674b", "T4")
def test_each_first_level_attribute_can_be_selected(seller: TmfClient) -> None:
    made = usable(_full_site(seller))
    whole = seller.retrieve(made.id)
    if not whole.succeeded or not isinstance(whole.json, dict):
        raise Unexamined("The site that this needs cannot be retrieved.")
    names = [name for name in SELECTABLE if name in whole.json]
    for name, answer in zip(
        names, seller.send_all([seller.ask_by_id(made.id, fields=name) for name in names]), strict=True
    ):
        answer.expect_status(200, "A retrieval with `fields` did not get 200.")
        answer.expect(
            is_kept({name: whole.json[name]}, answer.json),
            f"/{name}",
            whole.json[name],
            "A selected attribute is missing.",
        )
    choices = [dict.fromkeys(names, SET), *covering({name: [SET, UNSET] for name in names}, most=4)]
    searches = cycle(
        [{}, {"status": str(whole.at("/status"))}, {"offset": "0", "limit": "100"}, {"limit": "100"}, {"offset": "0"}]
    )
    selections = [{name: whole.json[name] for name in names if row[name] == SET} for row in choices]
    partial = list(filter(None, selections[1:]))
    retrievals = seller.send_all([seller.ask_by_id(made.id, fields=",".join(each)) for each in partial])
    for chosen, answer in zip(partial, retrievals, strict=True):
        expect_as_sent(answer, chosen)
    for chosen, search in zip(selections, searches, strict=False):
        if chosen:
            _expect_listed_with(seller, made, chosen, search)


def _expect_listed_with(seller: TmfClient, made: Made, chosen: JsonObject, search: dict[str, str]) -> None:
    for page in seller.pages(fields=",".join(chosen), **search):
        if not page.succeeded and search.keys() & {"offset", "limit"}:
            return None  # The profile asks for no paging.
        page.expect_status(200, "A list with `fields` did not get 200.")
        for pointer, listed in objects_in(page.json):
            if str(listed.get("id")) == made.id:
                return expect_as_sent(page, chosen, pointer)
            if is_kept(chosen, listed):
                return None
    try:
        find(seller, made, **search)
    except Breach:
        raise Blocked("The site that this needs is not listed even without `fields`.") from None
    raise page.fail(
        "", [chosen], f"{len(page.sites)} other entries", "A list with `fields` lacks the site's attributes."
    )
