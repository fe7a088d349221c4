"""One id never names two things, across all the answers of a run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.apis.places.rules.answers import Sites
from conformance.apis.places.rules.sameness import Facts, contradiction, facts
from conformance.jsondata import JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.rules.shared import Located

SITE_FACTS = frozenset(
    {"name", "companyName", "customerName", "administrativeAuthority", "siteType", "siteRestrictionType", "networkType"}
)


def with_ids(found: Located) -> list[tuple[str, str, JsonObject]]:
    return [(pointer, node["id"], node) for pointer, node in found if node.get("id") and isinstance(node["id"], str)]


def shared_within_answer(found: Located, describe: Callable[[JsonObject], object]) -> Iterator[Finding]:
    """Side by side, any difference makes two things: a level of detail is no excuse."""
    first_seen: dict[str, tuple[str, JsonObject]] = {}
    for pointer, resource_id, node in with_ids(found):
        other_pointer, other = first_seen.setdefault(resource_id, (pointer, node))
        if other is not node and describe(other) != describe(node):
            expected = f"an id other than that of {other_pointer}"
            yield Finding(
                f"{pointer}/id", expected, resource_id, "Two different entries of one answer have the same id."
            )


def renamed(pointer: str, resource_id: str, was: str, now: str) -> Finding:
    expected = f"{was} (as the id {resource_id} had in an earlier answer)"
    return Finding(pointer, expected, now, "An id names something else than it did before.", any_attribute=True)


@dataclass
class Sightings(View):
    """Exists when an answer's ids can be set against another id, from this answer or an earlier one."""

    clashes: list[Finding]

    @classmethod
    def compare(cls, call: Call, found: Located, clashes: list[Finding]) -> Self | None:
        ids = with_ids(found)
        comparable = len(ids) > 1 or (ids and "an id" in call.memory.flags)
        if ids:
            call.memory.flags.add("an id")
        return cls(call, clashes) if comparable else None


def changed_since(call: Call, found: Located, describe: Callable[[JsonObject], Facts]) -> Iterator[Finding]:
    for pointer, resource_id, node in with_ids(found):
        seen = describe(node)
        # What a generated request drew out is kept apart: it is too weak to accuse a scripted answer.
        topic = "generated facts" if call.generated else "facts"
        own = call.memory.recall(topic, resource_id) or {}
        known = own | (call.memory.recall("facts", resource_id) or {}) if call.generated else own
        if where := contradiction(known, seen, plain_only=call.generated):
            yield renamed(pointer + where, resource_id, known[where], seen[where])
        elif not seen.keys() <= own.keys():
            call.memory.remember(topic, resource_id, seen | own)


def _site_facts(site: JsonObject) -> Facts:
    place = site.get("place")
    return facts(site, SITE_FACTS) | (facts(place, {"id"}, "/place") if isinstance(place, dict) else {})


class SiteSightings(Sightings):
    @classmethod
    def of(cls, call: Call) -> Self | None:
        found = call.view(Sites)
        if found is None:
            return None
        clashes = [*shared_within_answer(found.sites, dict), *changed_since(call, found.sites, _site_facts)]
        return cls.compare(call, found.sites, clashes)


@shared_rule()
def site_ids(sightings: SiteSightings) -> Findings:
    yield from sightings.clashes
