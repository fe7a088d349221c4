"""TMF674B's tables of attributes."""

import uuid

import pytest

from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import SELECTABLE
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject, is_kept, objects_in
from conformance.plugin import requirement

from ..expectations import all_keep
from .sites import ADDRESS, CALENDAR, LOCATION, VALID_FOR, create_by_reference, expect_as_sent, site, usable

_SUB_ADDRESS = {
    "type": "subUnit",
    "name": "Rack room",
    "subUnitType": "room",
    "subUnitNumber": "2",
    "levelType": "floor",
    "levelNumber": "3",
    "buildingName": "North wing",
    "privateStreetName": "Allée B",
    "privateStreetNumber": "4",
}
_ADDRESS_DETAILS = {
    "streetNrSuffix": "A",
    "streetNrLast": "16",
    "streetNrLastSuffix": "C",
    "streetSuffix": "Nord",
    "city": "Bourg",
}


def _supported(seller: TmfClient, group: str) -> JsonObject:
    if group == "siteRelationship":
        other = usable(seller.create(site(seller)))
        related = {"id": other.id, "href": f"/geographicSiteManagement/v1/geographicSite/{other.id}"}
        return {group: [related | {"type": "backup", "role": "secondary", "validFor": VALID_FOR}]}
    party = {"id": "42", "href": "/partyManagement/v1/organization/42", "name": "Example Owner", "role": "owner"}
    groups: dict[str, JsonObject] = {
        "code": {"code": uuid.uuid4().hex[:12], "status": "planned"},
        "address": {
            "address": ADDRESS
            | _ADDRESS_DETAILS
            | {"geographicLocation": LOCATION, "geographicSubAddress": [_SUB_ADDRESS]}
        },
        "calendar": {"calendar": [*CALENDAR, CALENDAR[0] | {"day": "weekends"}]},
        "relatedParty": {"relatedParty": [party | {"validFor": VALID_FOR}]},
    }
    return groups[group]


_GROUPS = ("code", "address", "calendar", "relatedParty", "siteRelationship")


def _expect_kept(seller: TmfClient, made: Made) -> None:
    expect_as_sent(made.answer, made.sent)
    retrieved = seller.retrieve(made.id)
    if retrieved.succeeded:
        expect_as_sent(retrieved, made.sent)


def _full_site(seller: TmfClient) -> Made:
    """With every attribute that must be supported, or a plain one if the server refuses that, which T2 reports."""
    made = seller.create(
        site(seller, **{name: value for group in _GROUPS for name, value in _supported(seller, group).items()})
    )
    return made if made.answer.succeeded else seller.create(site(seller))


@requirement("tmf674b", "T1", "T5")
def test_a_site_is_whole_and_fits_the_contract(seller: TmfClient) -> None:
    made = usable(_full_site(seller))
    answers = [made.answer, seller.retrieve(made.id)]
    for row in ("T1", "T5"):
        with seller.checking(row):
            assert all_keep(answers, row)


@requirement("tmf674b", "T2")
@pytest.mark.parametrize("group", _GROUPS)
def test_attributes_that_must_be_supported_are_kept(seller: TmfClient, group: str) -> None:
    made = seller.create(site(seller, **_supported(seller, group)))
    if not made.answer.succeeded:
        made.answer.expect_status(201, f"A site with {group} was refused.")
    _expect_kept(seller, usable(made))


@requirement("tmf674b", "T2")
def test_an_address_can_be_given_by_id_or_href_alone(seller: TmfClient) -> None:
    for name, value in usable(create_by_reference(seller)).sent["address"].items():
        made = seller.create(site(seller, address={name: value}))
        if not made.answer.succeeded:
            made.answer.expect_status(201, f"An address given by its {name} alone was refused.")


@requirement("tmf674b", "T3")
def test_an_optional_attribute_is_kept_or_refused(seller: TmfClient) -> None:
    made = seller.create(site(seller, geographicLocation=LOCATION))
    if made.answer.status >= 500:
        raise made.answer.fail(
            "", "201 or a 4xx", made.answer.status, "An optional attribute makes the server fail.", "status"
        )
    if made.answer.succeeded:
        _expect_kept(seller, usable(made))
    else:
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
        answer.expect_status(200, "A retrieval with `fields` was refused.")
        answer.expect(
            is_kept({name: whole.json[name]}, answer.json),
            f"/{name}",
            whole.json[name],
            "A selected attribute is missing.",
        )
    for page in seller.pages(fields=",".join(names)):
        page.expect_status(200, "A list with `fields` was refused.")
        for pointer, listed in objects_in(page.json):
            if str(listed.get("id")) == made.id:
                expect_as_sent(page, {name: whole.json[name] for name in names}, pointer)
                return
