"""A list entry against the retrieval of the same product, unless that changed in between."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from conformance.apis.inventory.rules.lists import STATUSES
from conformance.apis.lso.rules.paging import Listed
from conformance.apis.products.lists.filters import span_of
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.rules import Call, Finding, Findings, View, rule
from conformance.rules.shared import Retrieved
from conformance.traffic.exchange import Intent

Facts = dict[str, list[str] | None]
"""What each attribute says, without links and order. None for a malformed one, which is for the payload row."""

_UPDATED = "lastUpdateDate"
_DATES = ("startDate", _UPDATED)
_REFERENCES = ("billingAccount", "productOffering", "productSpecification")
_LISTS = {
    "productOrderItem": ("productOrderId", "productOrderItemId"),
    "productRelationship": ("id", "relationshipType"),
    "relatedSite": ("id", "role"),
}
_ATTRIBUTES = ("status", "externalId", *_DATES, *_REFERENCES, *_LISTS)
_MOMENT = 60
"""Seconds within which a recorded product with no date of change is taken to be the same."""


def _said(name: str, value: Json) -> list[str] | None:
    if value in (None, "", []):
        return None if name == "status" else []
    if name in _LISTS:
        items = value if isinstance(value, list) else [None]
        parts = [[item.get(key) if isinstance(item, dict) else None for key in _LISTS[name]] for item in items]
        is_text = all(isinstance(part, str) for each in parts for part in each)
        return sorted({f"{first} ({second})" for first, second in parts}) if is_text else None
    if name in _REFERENCES:
        value = value.get("id") if isinstance(value, dict) else None
    is_malformed = (name == "status" and value not in STATUSES) or (name in _DATES and not _instant(value))
    return [value] if isinstance(value, str) and not is_malformed else None


def _instant(value: Json) -> float | None:
    span = span_of(value)
    return span[0].timestamp() if span and span[0] == span[1] else None


def facts_of(product: JsonObject) -> Facts:
    return {name: _said(name, product.get(name)) for name in _ATTRIBUTES}


def differences(one: Facts, other: Facts) -> list[str]:
    def is_same(name: str, first: list[str] | None, second: list[str] | None) -> bool:
        if first == second or first is None or second is None:
            return True
        # One of the two may be rounded to the second.
        is_dated = name in _DATES and bool(first and second)
        return is_dated and abs((_instant(first[0]) or 0) - (_instant(second[0]) or 0)) < 1

    return [name for name in _ATTRIBUTES if not is_same(name, one[name], other[name])]


@dataclass(frozen=True)
class Pair:
    pointer: str
    here: Facts
    there: Facts
    """From the other route."""
    differing: list[str]


@dataclass
class Compared(View):
    """The products of this answer that the other route has shown too, and that stood still since."""

    is_list: bool
    pairs: list[Pair]

    @classmethod
    def of(cls, call: Call) -> Self | None:
        listed, retrieved = call.view(Listed), call.view(Retrieved)
        products = listed.entries if listed else []
        if retrieved and not call.is_selective and retrieved.resource.get("id") == call.route.resource_id:
            products = [("", retrieved.resource)]
        found = (_paired(call, bool(listed), *each) for each in products if isinstance(each[1].get("id"), str))
        pairs = list(filter(None, found))
        return cls(call, bool(listed), pairs) if pairs else None

    def shortfalls(self, *, of_list: bool, lacks: str) -> Iterator[Finding]:
        """Where one route has less than the other, or something else. A run asks again, to show it on that route."""
        is_here = of_list == self.is_list
        for pair in self.pairs if is_here or self.call.exchange.intent is Intent.RECORDED else ():
            own, other = (pair.here, pair.there) if is_here else (pair.there, pair.here)
            for name in pair.differing:
                given, due = set(own[name] or ()), set(other[name] or ())
                if not due < given:
                    message = lacks if given < due else "The list and the retrieval disagree on an unchanged product."
                    yield Finding(f"{pair.pointer}/{name}", _shown(due), _shown(given), message)


def _shown(said: set[str]) -> Json:
    return ", ".join(sorted(said)) or ABSENT


def _paired(call: Call, is_list: bool, pointer: str, product: JsonObject) -> Pair | None:
    route, other = ("list", "id") if is_list else ("id", "list")
    facts, seen = facts_of(product), call.memory.recall("product", product["id"]) or {}
    now = call.exchange.started
    call.memory.remember("product", product["id"], seen | {route: facts, "last": route, f"{route} at": now})
    if other not in seen:
        return None
    differing = differences(facts, seen[other])
    is_as_before = seen["last"] == other and seen.get(route) == facts
    if differing and not is_as_before and _may_have_changed(call, facts, seen[other], now - seen[f"{other} at"]):
        return None
    return Pair(pointer, facts, seen[other], differing)


def _may_have_changed(call: Call, later: Facts, earlier: Facts, seconds: float) -> bool:
    differing, is_recorded = differences(later, earlier), call.exchange.intent is Intent.RECORDED
    if later[_UPDATED] and earlier[_UPDATED]:
        # Two changes may fall in one second, and a run can afford to ask again.
        return _UPDATED in differing or ("status" in differing and not is_recorded)
    has_lost_its_date = bool(earlier[_UPDATED]) and later[_UPDATED] == []
    return "status" in differing or not (seconds < _MOMENT and (is_recorded or has_lost_its_date))


@rule("mef116", "R13", proves=lambda compared: any(not each.differing for each in compared.pairs))
def an_entry_has_what_the_product_has(compared: Compared) -> Findings:
    yield from compared.shortfalls(of_list=True, lacks="A list entry lacks what the retrieval by id shows.")


@rule("mef116", "UC2", proves=False)
def a_retrieval_has_what_the_list_shows(compared: Compared) -> Findings:
    yield from compared.shortfalls(of_list=False, lacks="A retrieval lacks what the list entry shows.")
