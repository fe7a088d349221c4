"""Rules on the Seller that several standards have under different numbers, and the views that they share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.jsondata import ABSENT, JsonObject, lost, objects_in
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.traffic.exchange import Response

VALIDATE = "POST /geographicAddressValidation"
RETRIEVE_ADDRESS = "GET /geographicAddress/{id}"
RETRIEVE_SITE = "GET /geographicSite/{id}"
BEST_MATCH = "bestMatchGeographicAddress"
ALTERNATES = "alternateGeographicAddress"
SUBMITTED = "submittedGeographicAddress"

Located = list[tuple[str, JsonObject]]


def matches_in(validation: JsonObject) -> Located:
    best = validation.get(BEST_MATCH)
    alternates = objects_in(validation.get(ALTERNATES), f"/{ALTERNATES}")
    return [(f"/{BEST_MATCH}", best), *alternates] if best and isinstance(best, dict) else alternates


def missing(found: Located, names: Iterable[str], *, in_request: bool = False) -> Iterator[Finding]:
    for pointer, node in found:
        for name in names:
            value = node.get(name, ABSENT)
            if value is ABSENT or value is None or (name == "id" and value == ""):
                yield Finding(
                    f"{pointer}/{name}", "a value", value, "A mandatory attribute is missing.", in_request=in_request
                )


def changes_in_echo(sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
    for pointer, expected, actual in lost(sent, received):
        fate = "is missing from" if actual is ABSENT else "was changed in"
        yield Finding(
            pointer, expected, actual, f"An attribute that the Buyer sent {fate} the answer.", any_attribute=True
        )


def best_match_repeats(validation: JsonObject) -> Iterator[Finding]:
    best = validation.get(BEST_MATCH)
    best_id = best.get("id") if isinstance(best, dict) else None
    for pointer, alternate in objects_in(validation.get(ALTERNATES), f"/{ALTERNATES}"):
        if best_id and alternate.get("id") == best_id:
            message = "The best match is also listed as an alternate."
            yield Finding(f"{pointer}/id", "an id other than the best match's", best_id, message)


@dataclass
class Echo(View):
    sent: JsonObject
    received: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == VALIDATE and isinstance(call.result, dict) and isinstance(call.request.json, dict):
            return cls(call, call.request.json, call.result)
        return None


@shared_rule()
def echo(echo: Echo) -> Findings:
    yield from changes_in_echo(echo.sent, echo.received)


@dataclass
class Retrieved(View):
    """An address or a site, fetched by its id."""

    resource: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_retrieval = call.operation in (RETRIEVE_ADDRESS, RETRIEVE_SITE)
        return cls(call, call.result) if is_retrieval and isinstance(call.result, dict) else None


@shared_rule(proves=False)
def retrieved_id(retrieved: Retrieved) -> Findings:
    asked, given = retrieved.call.route.resource_id, retrieved.resource.get("id")
    if isinstance(given, str) and given != asked:
        yield Finding("/id", asked, given, "The answer is not the resource that was asked for.")


@dataclass
class SiteList(View):
    response: Response
    sites: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.case_operation and call.answer and isinstance(call.result, list):
            return cls(call, call.answer, objects_in(call.result))
        return None


@dataclass
class Sites(View):
    """The sites of a list or a retrieval."""

    sites: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if retrieved := call.view(Retrieved):
            return cls(call, [("", retrieved.resource)])
        listed = call.view(SiteList)
        return cls(call, listed.sites) if listed and listed.sites else None


def whole_number(text: str | None) -> int | None:
    text = (text or "").strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


@shared_rule(proves=False)
def count_headers(listed: SiteList) -> Findings:
    size = len(listed.call.result)
    result_count, total = (whole_number(listed.response.header(name)) for name in ("X-Result-Count", "X-Total-Count"))
    if result_count not in (None, size):
        yield Finding("X-Result-Count", size, result_count, "The header miscounts the list.", "header")
    reached = size and size + (whole_number(listed.call.request.query.get("offset")) or 0)
    if total is not None and total < reached:
        yield Finding("X-Total-Count", f"at least {reached}", total, "The total is less than was listed.", "header")


def off_filter(listed: SiteList, filters: JsonObject, names: Iterable[str]) -> Iterator[Finding]:
    """For enumerations only: how free text matches is the Seller's choice."""
    for name in names:
        for pointer, site in listed.sites if filters.get(name) else ():
            if site.get(name, filters[name]) != filters[name]:
                yield Finding(f"{pointer}/{name}", filters[name], site[name], "A listed site does not fit the filter.")
