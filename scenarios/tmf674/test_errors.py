"""TMF674B's error scenarios."""

from collections.abc import Iterator

from conformance.apis.tmf674.client import TmfClient
from conformance.apis.tmf674.rules.sites import ADDRESS_BY_VALUE
from conformance.clients.outcomes import Breach
from conformance.jsondata import JsonObject, steps
from conformance.plugin import requirement
from conformance.traffic.exchange import Intent

from ..expectations import expect_unknown_ids_get_404, real_ids
from .attributes import GROUPS, supported
from .sites import PROFILE_ADDRESS_ID, expect_nothing_stored, site, usable

_IN_CONTEXT = (
    *(f"/address/{name}" for name in ADDRESS_BY_VALUE),
    *("/calendar/0/status", "/calendar/1/day", "/calendar/0/hourPeriod"),
    *("/calendar/0/hourPeriod/0/startHour", "/calendar/0/hourPeriod/1/endHour"),
    *("/relatedParty/1/id", "/siteRelationship/0/id", "/siteRelationship/1/type"),
)
"""Mandatory by the profile, and beyond the address by the Swagger file too. Some are of a list's second entry."""
_OF_A_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry", "geometry/1/y")
"""The profile leaves locations out of its tests."""


def _acceptances(seller: TmfClient, lacking: list[tuple[JsonObject, str]]) -> Iterator[Breach]:
    """Each site has some more attributes, and lacks the one at a pointer."""
    sites = [(site(seller, **more), pointer) for more, pointer in lacking]
    for (_, pointer), made in zip(sites, seller.create_all(sites, Intent.INVALID), strict=True):
        if not 400 <= (status := made.answer.status) < 500:
            name = ".".join(step for step in steps(pointer) if not step.isdecimal())
            fate = "made the server crash" if status >= 500 else "was not refused"
            yield made.answer.fail("", "a 4xx", status, f"A site without {name} {fate}.", "status")


def _conclude(seller: TmfClient) -> None:
    expect_nothing_stored(seller)
    # A server that refuses every site has not shown that it looks for these attributes.
    if not seller.has_created:
        usable(seller.create(site(seller)))


@requirement("tmf674b", "E1")
def test_an_unknown_id_gets_404(seller: TmfClient) -> None:
    known = real_ids(seller)
    if not known and seller.data.allow_writes:
        known = list(filter(None, [seller.create(site(seller)).id]))
    seller.retrieve(seller.unknown_ids[0], fields="name").expect_status(
        404, "With `fields`, an unknown id did not get 404."
    )
    expect_unknown_ids_get_404(seller, known)


@requirement("tmf674b", "E2")
def test_a_site_without_a_mandatory_attribute_is_refused(seller: TmfClient) -> None:
    fuller = supported(seller, "code", "calendar", "relatedParty")
    by_reference = {"address": {"id": seller.data.address_id or PROFILE_ADDRESS_ID}}
    lacking = [({}, "/name"), ({}, "/address"), (fuller, "/name"), (by_reference, "/name")]
    seller.hold(_acceptances(seller, lacking), "E2")
    _conclude(seller)


@requirement("tmf674b", "E3")
def test_an_address_without_a_mandatory_attribute_is_refused(seller: TmfClient) -> None:
    full, plain = supported(seller, *GROUPS), len(ADDRESS_BY_VALUE)
    lacking: list[tuple[JsonObject, str]] = [({}, pointer) for pointer in _IN_CONTEXT[:plain]]
    lacking += [({steps(each)[0]: full[steps(each)[0]]}, each) for each in ("/address/locality", *_IN_CONTEXT[plain:])]
    seller.hold(_acceptances(seller, lacking), "E3")
    lacking = [({"address": full["address"]}, f"/address/geographicLocation/{name}") for name in _OF_A_LOCATION]
    for breach in _acceptances(seller, lacking):
        seller.advise(breach)
    _conclude(seller)
