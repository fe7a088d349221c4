"""What an id retrieves, against earlier answers with that id: more detail is fine, and less identity is not."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.apis.places.rules.identity import with_ids
from conformance.apis.places.rules.representations import representations
from conformance.apis.places.rules.sameness import IDENTITY, Facts, agree, facts
from conformance.jsondata import ABSENT, Json, JsonObject, steps, walk
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding
from conformance.rules.shared import Located, Retrieved
from conformance.text import fold

Description = tuple[str, str, Facts]
"""One way in which a resource says what it is: the kind of way, its pointer, and its facts."""

_MAX_REMEMBERED = 8
_NUMBERS = ("streetNr", "streetNrSuffix", "streetNrLast", "subUnitNumber", "levelNumber", "id")


@dataclass
class Recalled(View):
    """A retrieved resource that an earlier answer had shown."""

    losses: list[Finding]

    @classmethod
    def compare(cls, call: Call, shown: Located, describe: Callable[[JsonObject], list[Description]]) -> Self | None:
        if retrieved := call.view(Retrieved):
            earlier = call.memory.recall("shown", call.route.resource_id)
            now = describe(retrieved.resource)
            return cls(call, [loss for kind, was in earlier for loss in _losses(kind, was, now)]) if earlier else None
        for _, resource_id, resource in with_ids(shown):
            earlier = call.memory.recall("shown", resource_id) or []
            own = [[kind, _own_words(call, facts)] for kind, _, facts in describe(resource)]
            if new := [each for each in own if each[1] and each not in earlier][: _MAX_REMEMBERED - len(earlier)]:
                call.memory.remember("shown", resource_id, earlier + new)
        return None


def _own_words(call: Call, facts: Facts) -> Facts:
    """A Seller may hand a query's or a generated request's details back under the id of what they refine."""
    if call.standard.echo and not call.generated:
        return facts
    sent = [(steps(pointer)[-1:], value) for pointer, value in walk([call.request.json, call.request.query])]
    texts = {(name[0], value) for name, value in sent if name and isinstance(value, str)}
    names = {name for name, _ in texts} if call.generated else set()
    return {
        at: value
        for at, value in facts.items()
        if (name := at.rpartition("/")[2]) not in names and (name, value) not in texts
    }


def _is_kept(pointer: str, was: str, now: str | None) -> bool:
    name = pointer.rpartition("/")[2]
    return now is not None and (agree(name, was, now) or (name not in _NUMBERS and fold(was) in fold(now)))


def _losses(kind: str, was: Facts, now: list[Description]) -> Iterator[Finding]:
    def lost(facts: Facts) -> list[str]:
        # The entries of a list may come in another order.
        return [
            pointer
            for pointer, value in was.items()
            if not any(
                _is_kept(pointer, value, other)
                for at, other in facts.items()
                if _unnumbered(at) == _unnumbered(pointer)
            )
        ]

    compared = [(lost(facts), holder, facts) for each, holder, facts in now if each == kind]
    if compared and all(pointers for pointers, _, _ in compared):
        pointers, holder, facts = min(compared, key=lambda each: len(each[0]))
        for pointer in pointers:
            message = "A retrieval loses or changes what identified the thing under this id."
            yield Finding(holder + pointer, was[pointer], facts.get(pointer, ABSENT), message, any_attribute=True)


def _unnumbered(pointer: str) -> str:
    return re.sub(r"/\d+", "", pointer)


def described_representations(address: Json, pointer: str = "") -> list[Description]:
    found = representations(address, pointer) if isinstance(address, dict) else ()
    return [(attribute, at, facts(each, IDENTITY)) for attribute, at, each in found]
