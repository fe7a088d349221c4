"""Checking that one id never names two things, across all the answers of a run."""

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
"""The attributes that tell one site from another."""


def with_ids(found: Located) -> list[tuple[str, str, JsonObject]]:
    """The pointer, the id and the resource, for each resource that has a usable id."""
    return [(pointer, node["id"], node) for pointer, node in found if node.get("id") and isinstance(node["id"], str)]


def shared_within_answer(found: Located, describe: Callable[[JsonObject], object]) -> Iterator[Finding]:
    """A finding for each entry that has the id of an earlier entry of the same answer, and differs from it.

    Within one answer, any difference in what `describe` gives makes two things, even a mere level of detail.
    """
    first_with_id: dict[str, tuple[str, JsonObject]] = {}
    for pointer, resource_id, resource in with_ids(found):
        if resource_id not in first_with_id:
            first_with_id[resource_id] = (pointer, resource)
            continue
        first_pointer, first = first_with_id[resource_id]
        if describe(first) != describe(resource):
            message = "Two different entries of one answer have the same id."
            yield Finding(f"{pointer}/id", f"an id other than that of {first_pointer}", resource_id, message)


def renamed(pointer: str, resource_id: str, was: str, now: str) -> Finding:
    """The finding for an id whose resource has the value `now`, where an earlier answer had `was`."""
    expected = f"{was} (as the id {resource_id} had in an earlier answer)"
    return Finding(pointer, expected, now, "An id names something else than it did before.", any_attribute=True)


@dataclass
class Sightings(View):
    """The clashes of an answer's ids with each other, and with those of earlier answers.

    The view exists only once there are two ids to compare, so that a lone id does not pass the row.
    """

    clashes: list[Finding]

    @classmethod
    def compare(cls, call: Call, found: Located, clashes: list[Finding]) -> Self | None:
        """The view, if the resources in `found` have two ids, or have one and an earlier answer had one too."""
        id_count = len(with_ids(found))
        if id_count == 0:
            return None
        earlier_answer_had_id = "an id" in call.memory.flags
        call.memory.flags.add("an id")
        return cls(call, clashes) if id_count > 1 or earlier_answer_had_id else None


def changed_since(call: Call, found: Located, describe: Callable[[JsonObject], Facts]) -> Iterator[Finding]:
    """A finding for each resource that contradicts what earlier answers said under its id. New facts are remembered."""
    # What a generated request drew out is kept apart: it is too weak to accuse a scripted answer.
    topic = "generated facts" if call.generated else "facts"
    for pointer, resource_id, resource in with_ids(found):
        stated = describe(resource)
        remembered = call.memory.recall(topic, resource_id) or {}
        known = remembered
        if call.generated:
            scripted = call.memory.recall("facts", resource_id) or {}
            known = remembered | scripted
        if fact_pointer := contradiction(known, stated, plain_only=call.generated):
            yield renamed(pointer + fact_pointer, resource_id, known[fact_pointer], stated[fact_pointer])
        elif stated.keys() - remembered.keys():
            call.memory.remember(topic, resource_id, stated | remembered)


def _site_facts(site: JsonObject) -> Facts:
    """A site's own facts, and the id of the address that it refers to."""
    site_facts = facts(site, SITE_FACTS)
    if isinstance(site.get("place"), dict):
        site_facts |= facts(site["place"], {"id"}, "/place")
    return site_facts


class SiteSightings(Sightings):
    """The clashes among the ids of sites."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        shown = call.view(Sites)
        if shown is None:
            return None
        clashes = list(shared_within_answer(shown.sites, describe=lambda site: site))
        clashes += changed_since(call, shown.sites, _site_facts)
        return cls.compare(call, shown.sites, clashes)


@shared_rule()
def site_ids(sightings: SiteSightings) -> Findings:
    yield from sightings.clashes
