"""The rules on TMF674 sites and their lists.

A server may hold sites that were made in other ways, so only those whose creation was seen are judged in full.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from conformance.apis.lso.rules.paging import count_headers
from conformance.apis.places.rules.answers import SiteList, Sites
from conformance.contract.validate import problems
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in, value_at
from conformance.rules import Call, Finding, Findings, View, advisory, rule
from conformance.rules.payload import Payload, payload
from conformance.rules.registry import shared_rule
from conformance.rules.shared import (
    Located,
    NotFoundForNothing,
    Retrieved,
    missing,
    nothing_found_is_no_error,
    retrieved_id,
)
from conformance.text import fold

CREATE = "POST /geographicSite"
ADDRESS_BY_VALUE = ("streetNr", "streetName", "streetType", "postcode", "locality", "stateOrProvince", "country")
SELECTABLE = (
    "id",
    "href",
    "name",
    "description",
    "code",
    "status",
    "address",
    "calendar",
    "relatedParty",
    "siteRelationship",
)

_ALWAYS_ALLOWED = {"id", "href", "@type"}
"""What an answer may have although `fields` did not select it."""
_REQUIRED_FILTERS = ("status", "address.id")
_LOCATIONS = ("/geographicLocation", "/address/geographicLocation")
_LOCATION_BY_VALUE = ("geometryType", "accuracy", "spatialRef", "geometry")
_CREATED = "made"
"""The topic under which the ids of created sites are remembered."""


def _selection(call: Call) -> set[str]:
    """The top-level attributes that the request's `fields` names. Empty if it selects nothing."""
    paths = call.request.query.get("fields", "").split(",")
    return {path.strip().partition(".")[0] for path in paths} - {""}


@dataclass
class OwnSites(View):
    """The Buyer's new site, or those sites in the Seller's answer whose creation was seen."""

    role = None
    payload: Payload
    sites: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        written = call.view(Payload)
        _, _, path = call.operation.partition(" ")
        if written is None or not path.startswith("/geographicSite"):
            return None
        if call.role == "buyer":
            if call.operation != CREATE:
                return None
            return cls(call, written, [("", written.body)] if isinstance(written.body, dict) else [])
        if call.answer is None or call.answer.status >= 300:
            return None
        sites = _objects(call.result, "")
        if call.operation == CREATE:
            for _, site in sites:
                call.memory.remember(_CREATED, str(site.get("id")))
            return cls(call, written, sites)
        return cls(call, written, [(pointer, site) for pointer, site in sites if _was_seen_created(call, site)])


def _objects(value: Json, pointer: str) -> Located:
    """A value that is an object, or the objects of one that is a list."""
    return [(pointer, value)] if isinstance(value, dict) else objects_in(value, pointer)


def _was_seen_created(call: Call, site: JsonObject) -> bool:
    site_id = call.route.resource_id or str(site.get("id", ""))
    return bool(call.memory.recall(_CREATED, site_id))


def lacking(pointer: str, site: JsonObject, *, in_request: bool) -> Iterator[Finding]:
    """A finding for each attribute that is mandatory in its context, and that the site at `pointer` lacks."""
    for holders, names in _mandatory_attributes(pointer, site, in_request=in_request):
        yield from missing(holders, names, in_request=in_request)


def _mandatory_attributes(
    pointer: str, site: JsonObject, *, in_request: bool
) -> Iterator[tuple[Located, tuple[str, ...]]]:
    """The parts of a site, each with the attributes that it must have."""

    def parts_at(inner_pointer: str) -> Located:
        return _objects(value_at(site, inner_pointer), pointer + inner_pointer)

    yield parts_at(""), ("name",) if in_request else ("id", "href", "name", "status")
    if not site.get("geographicLocation"):
        yield parts_at(""), ("address",)
    yield _without_references(parts_at("/address")), ADDRESS_BY_VALUE
    for location in _LOCATIONS:
        yield _without_references(parts_at(location)), _LOCATION_BY_VALUE
    for location in _LOCATIONS:
        yield parts_at(f"{location}/geometry"), ("x", "y")
    yield parts_at("/calendar"), ("status", "day", "hourPeriod")
    for day_pointer, day in parts_at("/calendar"):
        yield objects_in(day.get("hourPeriod"), f"{day_pointer}/hourPeriod"), ("startHour", "endHour")
    yield parts_at("/relatedParty"), ("id",)
    yield parts_at("/siteRelationship"), ("id", "type")


def _without_references(places: Located) -> Located:
    return [(pointer, place) for pointer, place in places if not place.get("id") and not place.get("href")]


@rule("tmf674b", "T1", when=lambda own: own.sites and not _selection(own.call))
def sites_have_their_mandatory_attributes(own: OwnSites) -> Findings:
    for pointer, site in own.sites:
        yield from lacking(pointer, site, in_request=own.payload.in_request)


def _outline_is_wrong(own: OwnSites) -> bool:
    """Whether the message is wrong whoever made its sites: in its envelope, or in being a list or an object."""
    due_type = list if own.payload.shape.type == "array" else dict
    return any(own.payload.envelope_breaches()) or not isinstance(own.payload.body, due_type)


@shared_rule(when=lambda own: own.sites or _outline_is_wrong(own))
def site_payload(own: OwnSites) -> Findings:
    """The payload rule, for the message's outline and for the sites whose creation was seen."""
    written = own.payload
    yield from written.envelope_breaches()
    is_list_due = written.shape.type == "array"
    if isinstance(written.body, list) != is_list_due or not own.sites:
        for problem in written.problems:
            if not problem.pointer:
                yield written.finding_for(problem)
        return
    site_shape = written.shape.items or written.shape
    for pointer, site in own.sites:
        for problem in problems(site_shape, site):
            yield written.finding_for(replace(problem, pointer=pointer + problem.pointer))


def _selects_what_every_server_can(answered: Sites) -> bool:
    selection = _selection(answered.call)
    return bool(selection) and selection <= set(SELECTABLE)


@rule("tmf674b", "T4", proves=False, when=_selects_what_every_server_can)
def only_selected_attributes_come(found: Sites) -> Findings:
    yield from unselected(found.sites, _selection(found.call))


def unselected(sites: Located, selection: set[str]) -> Iterator[Finding]:
    """A finding for each attribute of the sites that is outside `selection`."""
    for pointer, site in sites:
        for name in sorted(site.keys() - selection - _ALWAYS_ALLOWED):
            message = "An attribute came that `fields` did not select."
            yield Finding(f"{pointer}/{name}", "no such attribute", site[name], message, any_attribute=True)


@rule("tmf674b", "N2", proves=False, when=lambda listed: not listed.call.generated)
def listed_sites_fit_the_filter(listed: SiteList) -> Findings:
    selection = _selection(listed.call)
    for name in _REQUIRED_FILTERS:
        wanted = listed.call.request.query.get(name)
        is_shown = not selection or name.partition(".")[0] in selection
        if not wanted or not is_shown:
            continue
        accepted = [fold(value) for value in wanted.split(",")]
        inner_pointer = "/" + name.replace(".", "/")
        for pointer, site in listed.sites:
            actual = value_at(site, inner_pointer)
            if actual is ABSENT or fold(str(actual)) not in accepted:
                yield Finding(pointer + inner_pointer, wanted, actual, "A listed site does not fit the filter.")


@advisory("tmf674b", when=lambda written: written.call.role == "seller" and written.message.status >= 400)
def error_body(written: Payload) -> Findings:
    """A wrong error body is only an advisory, since the profile asks only for the status of an error."""
    for finding in payload(written):
        yield replace(finding, message="An error body does not fit the Swagger contract.", any_attribute=True)


@rule("tmf674b", "N2", proves=False)
def the_list_is_counted_truly(listed: SiteList) -> Findings:
    yield from count_headers(listed)


@rule("tmf674b", "N1", proves=False)
def a_retrieval_is_of_the_site_asked_for(retrieved: Retrieved) -> Findings:
    yield from retrieved_id(retrieved)


@rule("tmf674b", "N2", proves=False)
def a_search_that_finds_nothing_is_no_error(view: NotFoundForNothing) -> Findings:
    yield from nothing_found_is_no_error(view)
