"""A server may hold sites made in other ways, so only those whose creation was seen are judged."""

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
_REQUIRED_FILTERS = ("status", "address.id")


def _selection(call: Call) -> set[str]:
    return {name.strip().partition(".")[0] for name in call.request.query.get("fields", "").split(",")} - {""}


@dataclass
class OwnSites(View):
    """The Buyer's new site, or the sites in the Seller's answer that this run made."""

    role = None
    payload: Payload
    sites: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        written = call.view(Payload)
        if written is None or not call.operation.partition(" ")[2].startswith("/geographicSite"):
            return None
        if call.role == "buyer":
            body = [("", written.body)] if isinstance(written.body, dict) else []
            return cls(call, written, body) if call.operation == CREATE else None
        if call.answer is None or call.answer.status >= 300:
            return None
        found = [("", call.result)] if isinstance(call.result, dict) else objects_in(call.result)
        for _, site in found if call.operation == CREATE else ():
            call.memory.remember("made", str(site.get("id")))
        made = [
            (pointer, site)
            for pointer, site in found
            if call.operation == CREATE or call.memory.recall("made", call.route.resource_id or str(site.get("id", "")))
        ]
        return cls(call, written, made)


def lacking(pointer: str, site: JsonObject, *, in_request: bool) -> Iterator[Finding]:
    def within(step: str) -> Located:
        node = value_at(site, step)
        return [(pointer + step, node)] if isinstance(node, dict) else objects_in(node, pointer + step)

    def by_value(step: str) -> Located:
        return [(at, node) for at, node in within(step) if not node.get("id") and not node.get("href")]

    locations = ("/geographicLocation", "/address/geographicLocation")
    mandatory: list[tuple[Located, tuple[str, ...]]] = [
        ([(pointer, site)], ("name",) if in_request else ("id", "href", "name", "status")),
        ([] if site.get("geographicLocation") else [(pointer, site)], ("address",)),
        (by_value("/address"), ADDRESS_BY_VALUE),
        *((by_value(step), ("geometryType", "accuracy", "spatialRef", "geometry")) for step in locations),
        *((within(f"{step}/geometry"), ("x", "y")) for step in locations),
        (within("/calendar"), ("status", "day", "hourPeriod")),
        *(
            (objects_in(day.get("hourPeriod"), f"{at}/hourPeriod"), ("startHour", "endHour"))
            for at, day in within("/calendar")
        ),
        (within("/relatedParty"), ("id",)),
        (within("/siteRelationship"), ("id", "type")),
    ]
    for found, names in mandatory:
        yield from missing(found, names, in_request=in_request)


@rule("tmf674b", "T1", when=lambda own: own.sites and not _selection(own.call))
def sites_have_their_mandatory_attributes(own: OwnSites) -> Findings:
    for pointer, site in own.sites:
        yield from lacking(pointer, site, in_request=own.payload.in_request)


def _outline_is_wrong(own: OwnSites) -> bool:
    is_list = own.payload.shape.type == "array"
    return any(own.payload.envelope_breaches()) or not isinstance(own.payload.body, list if is_list else dict)


@shared_rule(when=lambda own: own.sites or _outline_is_wrong(own))
def site_payload(own: OwnSites) -> Findings:
    written = own.payload
    yield from written.envelope_breaches()
    if isinstance(written.body, list) != (written.shape.type == "array") or not own.sites:
        yield from (written.finding_for(each) for each in written.problems if not each.pointer)
        return
    shape = written.shape.items or written.shape
    for pointer, site in own.sites:
        found = problems(shape, site)
        yield from (written.finding_for(replace(each, pointer=pointer + each.pointer)) for each in found)


@rule(
    "tmf674b",
    "T4",
    proves=False,
    when=lambda found: _selection(found.call) and _selection(found.call) <= set(SELECTABLE),
)
def only_selected_attributes_come(found: Sites) -> Findings:
    yield from unselected(found.sites, _selection(found.call))


def unselected(sites: Located, selection: set[str]) -> Iterator[Finding]:
    for pointer, site in sites:
        for name in sorted(site.keys() - selection - _ALWAYS_ALLOWED):
            message = "An attribute came that `fields` did not select."
            yield Finding(f"{pointer}/{name}", "no such attribute", site[name], message, any_attribute=True)


@rule("tmf674b", "N2", proves=False, when=lambda listed: not listed.call.generated)
def listed_sites_fit_the_filter(listed: SiteList) -> Findings:
    query, selection = listed.call.request.query, _selection(listed.call)
    for name in _REQUIRED_FILTERS:
        if not query.get(name) or (selection and name.partition(".")[0] not in selection):
            continue
        step = "/" + name.replace(".", "/")
        for pointer, site in listed.sites:
            actual: Json = value_at(site, step)
            if actual is ABSENT or fold(str(actual)) not in map(fold, query[name].split(",")):
                yield Finding(pointer + step, query[name], actual, "A listed site does not fit the filter.")


@advisory("tmf674b", when=lambda written: written.call.role == "seller" and written.message.status >= 400)
def error_body(written: Payload) -> Findings:
    """The profile asks only for the status of an error."""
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
