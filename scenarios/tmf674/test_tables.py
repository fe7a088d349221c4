"""TMF674B's tables of attributes."""

from dataclasses import replace
from itertools import cycle

from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import SELECTABLE
from conformance.clients.outcomes import Blocked, Breach, Unexamined
from conformance.echo import is_kept
from conformance.jsondata import JsonObject, objects_in
from conformance.plugin import requirement
from conformance.probing.pairs import SET, UNSET, covering

from ..expectations import all_keep
from .attributes import GROUPS, attributes_to_support
from .sites import (
    LOCATION,
    create_by_reference,
    expect_as_sent,
    expect_nothing_stored,
    find,
    site,
    usable,
)

_MAX_SELECTIONS = 4


def _expect_kept(seller: TmfClient, made: Made) -> None:
    """What was sent must be in the answer to the create, and in a retrieval."""
    expect_as_sent(made.answer, made.sent)
    retrieved = seller.retrieve(made.id)
    if retrieved.succeeded:
        expect_as_sent(retrieved, made.sent)


def _full_site(seller: TmfClient) -> Made:
    """A site with every attribute that must be supported. If the server refuses it, which T2 reports, a plain one."""
    made = seller.create(site(seller, **attributes_to_support(seller, *GROUPS)))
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
        message = "An optional attribute makes the server fail."
        raise made.answer.fail("", "201 or a 4xx", made.answer.status, message, "status")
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
    attributes = {name: whole.json[name] for name in SELECTABLE if name in whole.json}
    _expect_each_selectable(seller, made, attributes)

    rows = covering({name: [SET, UNSET] for name in attributes}, most=_MAX_SELECTIONS)
    selections = [{name: attributes[name] for name in attributes if row[name] == SET} for row in rows]
    to_retrieve = [selection for selection in selections if selection]
    retrievals = seller.send_all([seller.ask_by_id(made.id, fields=",".join(selection)) for selection in to_retrieve])
    for selection, answer in zip(to_retrieve, retrievals, strict=True):
        expect_as_sent(answer, selection)

    status = str(whole.at("/status"))
    searches = [{}, {"status": status}, {"offset": "0", "limit": "100"}, {"limit": "100"}, {"offset": "0"}]
    for selection, search in zip([attributes, *selections], cycle(searches), strict=False):
        if selection:
            _expect_listed_with(seller, made, selection, search)


def _expect_each_selectable(seller: TmfClient, made: Made, attributes: JsonObject) -> None:
    answers = seller.send_all([seller.ask_by_id(made.id, fields=name) for name in attributes])
    for (name, value), answer in zip(attributes.items(), answers, strict=True):
        answer.expect_status(200, "A retrieval with `fields` did not get 200.")
        answer.expect(is_kept({name: value}, answer.json), f"/{name}", value, "A selected attribute is missing.")


def _expect_listed_with(seller: TmfClient, made: Made, chosen: JsonObject, search: dict[str, str]) -> None:
    """A search that selects the `chosen` attributes must list the site with them."""
    for page in seller.pages(fields=",".join(chosen), **search):
        if not page.succeeded and search.keys() & {"offset", "limit"}:
            return  # The profile asks for no paging.
        page.expect_status(200, "A list with `fields` did not get 200.")
        for pointer, listed in objects_in(page.json):
            if str(listed.get("id")) == made.id:
                expect_as_sent(page, chosen, pointer)
                return
            if is_kept(chosen, listed):
                return
    try:
        find(seller, made, **search)
    except Breach:
        raise Blocked("The site that this needs is not listed even without `fields`.") from None
    message = "A list with `fields` lacks the site's attributes."
    raise page.fail("", [chosen], f"{len(page.sites)} other entries", message)
