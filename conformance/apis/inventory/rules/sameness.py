"""Compares a product's list entry with its retrieval by id, unless the product changed in between."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from conformance.apis.inventory.rules.lists import STATUSES
from conformance.apis.lso.rules.paging import Listed
from conformance.echo import DateTimes, Tolerance, is_kept
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.probing.lists.filters import span_of
from conformance.rules import Call, Finding, Findings, View, rule
from conformance.rules.shared import Retrieved
from conformance.traffic.exchange import Intent

Facts = dict[str, list[str] | None]
"""What each attribute of a product says, without links and order.

An attribute that is not set has an empty list. A malformed one has None, and is for the payload row to report.
"""

_TOLERANCE = Tolerance(date_times=DateTimes.TO_THE_SECOND, growing_lists=())
"""One of the two routes may round a date to the second."""

_UPDATED = "lastUpdateDate"
_DATES = ("startDate", _UPDATED)
_REFERENCES = ("billingAccount", "productOffering", "productSpecification")
_LISTS = {
    "productOrderItem": ("productOrderId", "productOrderItemId"),
    "productRelationship": ("id", "relationshipType"),
    "relatedSite": ("id", "role"),
}
"""For each list, the two attributes that identify an entry."""
_ATTRIBUTES = ("status", "externalId", *_DATES, *_REFERENCES, *_LISTS)
_UNCHANGED_FOR_SECONDS = 60
"""For this long, a recorded product with no date of change is taken to be the same."""


def facts_of(product: JsonObject) -> Facts:
    return {name: _fact(name, product.get(name)) for name in _ATTRIBUTES}


def _fact(name: str, value: Json) -> list[str] | None:
    if name == "status":
        return [value] if value in STATUSES else None
    if value in (None, "", []):
        return []
    if name in _LISTS:
        return _identities(value, *_LISTS[name])
    if name in _DATES and _instant(value) is None:
        return None
    if name in _REFERENCES:
        value = value.get("id") if isinstance(value, dict) else None
    return [value] if isinstance(value, str) else None


def _identities(entries: Json, first_name: str, second_name: str) -> list[str] | None:
    """The distinct entries of a list, each as text such as `site-1 (UNI)`. None if one is malformed."""
    if not isinstance(entries, list):
        return None
    identities = set()
    for entry in entries:
        if not isinstance(entry, dict):
            return None
        first = entry.get(first_name)
        second = entry.get(second_name)
        if not isinstance(first, str) or not isinstance(second, str):
            return None
        identities.add(f"{first} ({second})")
    return sorted(identities)


def _instant(value: Json) -> datetime | None:
    """The instant of a date-time in any ISO 8601 notation. None for a whole day, or any other value."""
    span = span_of(value)
    if span is None:
        return None
    start, end = span
    return start if start == end else None


def differences(one: Facts, other: Facts) -> list[str]:
    """The names of the attributes on which two sets of facts disagree."""
    return [name for name in _ATTRIBUTES if not _agree(name, one[name], other[name])]


def _agree(name: str, first: list[str] | None, second: list[str] | None) -> bool:
    if first == second or first is None or second is None:
        return True
    return name in _DATES and is_kept(_in_rfc_3339(first), _in_rfc_3339(second), _TOLERANCE)


def _in_rfc_3339(dates: list[str]) -> list[str]:
    """The dates in one notation, since a wrong notation is for the payload row to report."""
    return [instant.isoformat() for instant in map(_instant, dates) if instant]


@dataclass(frozen=True)
class Pair:
    """One product as this answer shows it, and as the other route (the list, or the retrieval) last showed it."""

    pointer: str
    here: Facts
    there: Facts
    differing: list[str]


@dataclass
class Compared(View):
    """The products of this answer that the other route has shown too, and that have not changed since."""

    is_list: bool
    pairs: list[Pair]

    @classmethod
    def of(cls, call: Call) -> Self | None:
        listed = call.view(Listed)
        retrieved = call.view(Retrieved)
        products = listed.entries if listed else []
        if retrieved and not call.is_selective and retrieved.resource.get("id") == call.route.resource_id:
            products = [("", retrieved.resource)]
        is_list = listed is not None
        pairs = []
        for pointer, product in products:
            if isinstance(product.get("id"), str) and (pair := _remember_and_pair(call, is_list, pointer, product)):
                pairs.append(pair)
        return cls(call, is_list, pairs) if pairs else None

    def shortfalls(self, *, of_list: bool, lacks: str) -> Iterator[Finding]:
        """Findings where the list (or else the retrieval) shows less than the other route, or something else.

        `lacks` is the message for showing less.
        """
        is_this_answer = of_list == self.is_list
        if not is_this_answer and self.call.exchange.intent is not Intent.RECORDED:
            return  # A run asks that route again, so that the evidence is the faulty answer itself.
        for pair in self.pairs:
            judged = pair.here if is_this_answer else pair.there
            reference = pair.there if is_this_answer else pair.here
            for name in pair.differing:
                shown = set(judged[name] or ())
                due = set(reference[name] or ())
                if shown > due:
                    continue  # It is the other route that falls short.
                message = lacks if shown < due else "The list and the retrieval disagree on an unchanged product."
                yield Finding(f"{pair.pointer}/{name}", _as_text(due), _as_text(shown), message)


def _as_text(values: set[str]) -> Json:
    return ", ".join(sorted(values)) or ABSENT


def _remember_and_pair(call: Call, is_list: bool, pointer: str, product: JsonObject) -> Pair | None:
    """Note what this route shows of a product. Returns None unless the other route showed it in the same state."""
    route = "list" if is_list else "id"
    other_route = "id" if is_list else "list"
    facts = facts_of(product)
    now = call.exchange.started
    seen = call.memory.recall("product", product["id"]) or {}
    call.memory.remember("product", product["id"], seen | {route: facts, "last": route, f"{route} at": now})
    if other_route not in seen:
        return None
    other_facts = seen[other_route]
    differing = differences(facts, other_facts)
    # If this route said the same before and after the other one, the product did not change in between.
    is_confirmed = seen["last"] == other_route and seen.get(route) == facts
    seconds_between = now - seen[f"{other_route} at"]
    if differing and not is_confirmed and _may_have_changed(call, facts, other_facts, seconds_between):
        return None
    return Pair(pointer, facts, other_facts, differing)


def _may_have_changed(call: Call, later: Facts, earlier: Facts, seconds_between: float) -> bool:
    differing = differences(later, earlier)
    is_recorded = call.exchange.intent is Intent.RECORDED
    if later[_UPDATED] and earlier[_UPDATED]:
        # Two changes may fall in one second, and a run can afford to ask again.
        return _UPDATED in differing or ("status" in differing and not is_recorded)
    if "status" in differing or seconds_between >= _UNCHANGED_FOR_SECONDS:
        return True
    has_lost_its_date = bool(earlier[_UPDATED]) and later[_UPDATED] == []
    return not is_recorded and not has_lost_its_date


@rule("mef116", "R13", proves=lambda compared: any(not pair.differing for pair in compared.pairs))
def an_entry_has_what_the_product_has(compared: Compared) -> Findings:
    yield from compared.shortfalls(of_list=True, lacks="A list entry lacks what the retrieval by id shows.")


@rule("mef116", "UC2", proves=False)
def a_retrieval_has_what_the_list_shows(compared: Compared) -> Findings:
    yield from compared.shortfalls(of_list=False, lacks="A retrieval lacks what the list entry shows.")
