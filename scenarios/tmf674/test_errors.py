"""TMF674B's error scenarios: an unknown id, and sites that lack a mandatory attribute."""

from collections.abc import Iterator
from typing import NamedTuple

from conformance.apis.tmf674.client import TmfClient
from conformance.apis.tmf674.rules.sites import ADDRESS_BY_VALUE
from conformance.clients.outcomes import Breach
from conformance.jsondata import JsonObject, steps
from conformance.plugin import requirement
from conformance.traffic.exchange import Intent

from ..expectations import expect_unknown_ids_get_404, real_ids
from .attributes import GROUPS, attributes_to_support
from .sites import PROFILE_ADDRESS_ID, expect_nothing_stored, site, usable

_MANDATORY_IN_AN_ADDRESS = tuple(f"/address/{name}" for name in ADDRESS_BY_VALUE)
_MANDATORY_IN_OPTIONAL_PARTS = (
    "/address/locality",
    "/calendar/0/status",
    "/calendar/1/day",
    "/calendar/0/hourPeriod",
    "/calendar/0/hourPeriod/0/startHour",
    "/calendar/0/hourPeriod/1/endHour",
    "/relatedParty/1/id",
    "/siteRelationship/0/id",
    "/siteRelationship/1/type",
)
"""What a full address, a calendar, a party or a relationship must have. A server may check only the first entry."""
_MANDATORY_IN_A_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry", "geometry/1/y")
"""Accepting a site without one of these is only an advisory, since the profile leaves locations out of its tests."""


class _Incomplete(NamedTuple):
    """A site that a server should refuse."""

    attributes: JsonObject
    """What it has beyond the usual."""
    left_out: str
    """The pointer to the attribute that it lacks."""


def _failures_to_refuse(seller: TmfClient, incomplete_sites: list[_Incomplete]) -> Iterator[Breach]:
    """Send the sites, and yield a breach for each that does not get a 4xx."""
    requests = [(site(seller, **attributes), left_out) for attributes, left_out in incomplete_sites]
    for incomplete, made in zip(incomplete_sites, seller.create_all(requests, Intent.INVALID), strict=True):
        status = made.answer.status
        if 400 <= status < 500:
            continue
        name = ".".join(step for step in steps(incomplete.left_out) if not step.isdecimal())
        outcome = "made the server crash" if status >= 500 else "was not refused"
        yield made.answer.fail("", "a 4xx", status, f"A site without {name} {outcome}.", "status")


def _expect_the_refusals_to_be_real(seller: TmfClient) -> None:
    expect_nothing_stored(seller)
    # A server that refuses every site has not shown that it looks for these attributes.
    if not seller.has_created:
        usable(seller.create(site(seller)))


@requirement("tmf674b", "E1")
def test_an_unknown_id_gets_404(seller: TmfClient) -> None:
    known_ids = real_ids(seller)
    if not known_ids and seller.data.allow_writes:
        made = seller.create(site(seller))
        known_ids = [made.id] if made.id else []
    answer = seller.retrieve(seller.unknown_ids[0], fields="name")
    answer.expect_status(404, "With `fields`, an unknown id did not get 404.")
    expect_unknown_ids_get_404(seller, known_ids)


@requirement("tmf674b", "E2")
def test_a_site_without_a_mandatory_attribute_is_refused(seller: TmfClient) -> None:
    fuller = attributes_to_support(seller, "code", "calendar", "relatedParty")
    by_reference = {"address": {"id": seller.data.address_id or PROFILE_ADDRESS_ID}}
    incomplete_sites = [
        _Incomplete({}, "/name"),
        _Incomplete({}, "/address"),
        _Incomplete(fuller, "/name"),
        _Incomplete(by_reference, "/name"),
    ]
    seller.hold(_failures_to_refuse(seller, incomplete_sites), "E2")  # Each fails the row, and the scenario goes on.
    _expect_the_refusals_to_be_real(seller)


@requirement("tmf674b", "E3")
def test_an_address_without_a_mandatory_attribute_is_refused(seller: TmfClient) -> None:
    full = attributes_to_support(seller, *GROUPS)
    incomplete_sites = [_Incomplete({}, pointer) for pointer in _MANDATORY_IN_AN_ADDRESS]
    for pointer in _MANDATORY_IN_OPTIONAL_PARTS:
        part = steps(pointer)[0]
        incomplete_sites.append(_Incomplete({part: full[part]}, pointer))
    seller.hold(_failures_to_refuse(seller, incomplete_sites), "E3")

    with_incomplete_locations = [
        _Incomplete({"address": full["address"]}, f"/address/geographicLocation/{name}")
        for name in _MANDATORY_IN_A_LOCATION
    ]
    for breach in _failures_to_refuse(seller, with_incomplete_locations):
        seller.advise(breach)
    _expect_the_refusals_to_be_real(seller)
