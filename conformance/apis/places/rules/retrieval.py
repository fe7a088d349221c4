"""Comparing what an id retrieves with what earlier answers showed under that id.

A retrieval may add detail. It may not lose or change what identified the address or the site.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

from conformance.apis.places.rules.identity import with_ids
from conformance.apis.places.rules.representations import representations
from conformance.apis.places.rules.sameness import IDENTITY, Facts, agree, facts, last_step
from conformance.jsondata import ABSENT, Json, JsonObject, walk
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding
from conformance.rules.shared import Located, Retrieved
from conformance.text import fold

Description = tuple[str, str, Facts]
"""A part of a resource that identifies it, such as one representation: the kind of part, its pointer, and its facts."""

_MAX_REMEMBERED = 8
"""Descriptions for each id."""
_NUMBERS = ("streetNr", "streetNrSuffix", "streetNrLast", "subUnitNumber", "levelNumber", "id")
"""In these, a longer value is another value: 51 does not add detail to 5."""


@dataclass
class Recalled(View):
    """A retrieved resource that an earlier answer had shown, with the facts that the retrieval loses or changes."""

    losses: list[Finding]

    @classmethod
    def compare(cls, call: Call, shown: Located, describe: Callable[[JsonObject], list[Description]]) -> Self | None:
        """The view of a retrieval. Any other call has none, but the resources that it has `shown` are remembered."""
        retrieved = call.view(Retrieved)
        if retrieved is None:
            for _, resource_id, resource in with_ids(shown):
                _remember(call, resource_id, describe(resource))
            return None
        remembered = call.memory.recall("shown", call.route.resource_id)
        if not remembered:
            return None
        descriptions = describe(retrieved.resource)
        losses: list[Finding] = []
        for kind, earlier_facts in remembered:
            losses += _losses(kind, earlier_facts, descriptions)
        return cls(call, losses)


def _remember(call: Call, resource_id: str, descriptions: list[Description]) -> None:
    """Add the descriptions that are new to those remembered under an id, as far as there is room."""
    remembered = call.memory.recall("shown", resource_id) or []
    additions = []
    for kind, _, stated in descriptions:
        sellers_facts = _without_buyers_words(call, stated)
        # The memory holds JSON, so an entry is a list and not a tuple.
        entry = [kind, sellers_facts]
        if sellers_facts and entry not in remembered:
            additions.append(entry)
    if additions and len(remembered) < _MAX_REMEMBERED:
        call.memory.remember("shown", resource_id, (remembered + additions)[:_MAX_REMEMBERED])


def _without_buyers_words(call: Call, stated: Facts) -> Facts:
    """The facts that the Seller cannot have copied from the request.

    A Seller may hand the details of a query, or of a generated request, back under the id of what they refine.
    """
    if call.standard.echo and not call.generated:
        return stated
    sent = _texts_sent(call)
    if call.generated:
        # Generated text may come back respelt, so every attribute that was sent is set aside, whatever its value.
        names_sent = {name for name, _ in sent}
        return {pointer: value for pointer, value in stated.items() if last_step(pointer) not in names_sent}
    return {pointer: value for pointer, value in stated.items() if (last_step(pointer), value) not in sent}


def _texts_sent(call: Call) -> set[tuple[str, str]]:
    """The name and the value of each text in a request's body and query."""
    values = walk([call.request.json, call.request.query])
    return {(last_step(pointer), value) for pointer, value in values if isinstance(value, str)}


class _Comparison(NamedTuple):
    """One description in a retrieval, with the pointers of the earlier facts that it does not keep."""

    pointer: str
    facts: Facts
    lost: list[str]


def _losses(kind: str, earlier: Facts, descriptions: list[Description]) -> Iterator[Finding]:
    """A finding for each earlier fact that is lost, in the description of this kind that loses the fewest."""
    comparisons = [
        _Comparison(pointer, stated, _lost_pointers(earlier, stated))
        for description_kind, pointer, stated in descriptions
        if description_kind == kind
    ]
    if not comparisons:
        return
    closest = min(comparisons, key=lambda comparison: len(comparison.lost))
    message = "A retrieval loses or changes a value that an earlier answer gave under the same id."
    for pointer in closest.lost:
        actual = closest.facts.get(pointer, ABSENT)
        yield Finding(closest.pointer + pointer, earlier[pointer], actual, message, any_attribute=True)


def _lost_pointers(earlier: Facts, retrieved: Facts) -> list[str]:
    lost = []
    for pointer, earlier_value in earlier.items():
        # The entries of a list may come in another order, so any entry may hold the value.
        path = _unnumbered(pointer)
        candidates = [value for other_pointer, value in retrieved.items() if _unnumbered(other_pointer) == path]
        if not any(_is_kept(last_step(pointer), earlier_value, value) for value in candidates):
            lost.append(pointer)
    return lost


def _is_kept(name: str, earlier: str, retrieved: str) -> bool:
    """Whether the retrieved value says the same as the earlier one, or adds detail to it."""
    if agree(name, earlier, retrieved):
        return True
    return name not in _NUMBERS and fold(earlier) in fold(retrieved)


def _unnumbered(pointer: str) -> str:
    return re.sub(r"/\d+", "", pointer)


def described_representations(address: Json, pointer: str = "") -> list[Description]:
    """One description for each representation of a v8 address."""
    if not isinstance(address, dict):
        return []
    return [
        (attribute, entry_pointer, facts(representation, IDENTITY))
        for attribute, entry_pointer, representation in representations(address, pointer)
    ]
