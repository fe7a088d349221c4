"""Whether a Seller's answers fit another version of the API better than the one that it is judged by."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from propcache.api import cached_property

from conformance.catalogue import Standard, distinct_apis
from conformance.contract.model import Contract, Operation, Shape
from conformance.contract.sources import contract_for
from conformance.contract.validate import problems
from conformance.jsondata import Json, token
from conformance.rules.finding import without_indexes
from conformance.rules.routing import standard_at
from conformance.text import fold
from conformance.traffic.exchange import Exchange, Intent, Response

_MAX_ANSWERS = 40
_MAX_BODY = 1024 * 1024
_LEAST_SIGNS = 2
"""One attribute of another version may be a Seller's own addition."""


def other_versions(standard: Standard) -> list[Standard]:
    return [each for each in distinct_apis() if each.subject == standard.subject and each.api != standard.api]


def version_addressed(exchange: Exchange, standard: Standard) -> Standard | None:
    """The other version that a request was meant for, by its base path or else by its operation."""
    request, others = exchange.request, other_versions(standard)
    if owner := standard_at(request.parts.path):
        return owner if owner in others else None
    for other in others:
        method, _, path = other.case_operation.partition(" ")
        is_its_operation = request.method == method and request.parts.path.rstrip("/").endswith(path)
        if is_its_operation and other.case_operation != standard.case_operation:
            return other
    return None


def version_note(standard: Standard, other: Standard, why: str) -> str:
    return (
        f"{standard.id}: this looks like another version of the API ({other.title}): {why}. "
        f"Use the standard {other.id} in its place."
    )


@dataclass(frozen=True)
class _Fit:
    known: set[str]
    """The attributes of a body that the contract declares."""
    misfits: int

    @property
    def score(self) -> int:
        return len(self.known) - self.misfits


class VersionFit:
    """Each of the first answers may speak for the version that is judged, or for another."""

    def __init__(self, standard: Standard, contract: Contract) -> None:
        self._standard = standard
        self._contract = contract
        self._answers = 0
        self._votes: Counter[Standard] = Counter()
        self._reasons: defaultdict[Standard, list[str]] = defaultdict(list)

    @cached_property
    def _others(self) -> dict[Standard, Contract]:
        return {each: contract_for(each) for each in other_versions(self._standard)}

    def add(self, exchange: Exchange, operation: Operation) -> None:
        response = exchange.response
        is_plain = exchange.intent in (Intent.SCRIPTED, Intent.RECORDED, Intent.UNJUDGED)
        if self._answers >= _MAX_ANSWERS or not (response and is_plain) or len(response.body or b"") > _MAX_BODY:
            return
        self._answers += 1
        if response.status < 300:
            self._weigh_result(response.json, operation)
        elif operation.key == self._standard.case_operation:
            self._weigh_refusal(response, operation)

    def notes(self) -> list[str]:
        best = max(self._votes, key=lambda each: (self._votes[each], each is self._standard), default=self._standard)
        return [] if best is self._standard else [version_note(self._standard, best, self._reasons[best][0])]

    def _vote(self, version: Standard, why: str = "") -> None:
        self._votes[version] += 1
        self._reasons[version].append(why)

    def _weigh_result(self, body: Json, operation: Operation) -> None:
        body = body[:3] if isinstance(body, list) else body
        own = self._fit(operation, body) if body else None
        if own is None:
            return
        # The other contracts are loaded only for an answer that leaves room for doubt.
        others = self._others if own.misfits else {}
        fits = {each: fit for each in others if (fit := self._fit(self._counterpart(operation, each), body))}
        best = max(fits, key=lambda each: fits[each].score, default=None)
        if best is None or fits[best].score < own.score:
            self._vote(self._standard)
        elif fits[best].score > own.score and len(signs := fits[best].known - own.known) >= _LEAST_SIGNS:
            names = dict.fromkeys(each.rpartition("/")[2] for each in sorted(signs, key=lambda at: (at.count("/"), at)))
            self._vote(best, f"the answers have its {', '.join(f'`{name}`' for name in list(names)[:3])}")

    def _counterpart(self, operation: Operation, other: Standard) -> Operation | None:
        is_for_cases = operation.key == self._standard.case_operation
        return self._others[other].operations.get(other.case_operation if is_for_cases else operation.key)

    def _fit(self, operation: Operation | None, body: Json) -> _Fit | None:
        results = operation.responses.items() if operation else ()
        shape = next((content.shape for status, content in results if status[0] == "2" and content.shape), None)
        if shape is None:
            return None
        known: set[str] = set()
        misfits = {problem.pointer for problem in problems(shape, body)}
        for pointer, node, declared in shape.objects(body):
            for name in node:
                (known if name in declared.properties else misfits).add(pointer + token(name))
        return _Fit(self._sellers_own(known), len(self._sellers_own(misfits)))

    def _sellers_own(self, pointers: set[str]) -> set[str]:
        """An echo is in our words, whichever version the Seller has."""
        echo = self._standard.echo
        return {without_indexes(each) for each in pointers if not (echo and each.startswith(echo))}

    def _weigh_refusal(self, response: Response, operation: Operation) -> None:
        said = set(map(fold, re.findall(r"\w+", (response.body or b"").decode("utf-8", "replace"))))
        for other, contract in self._others.items():
            theirs = contract.operations[other.case_operation]
            if response.status == 405 and theirs.path == operation.path and operation.key not in contract.operations:
                self._vote(other, f"`{operation.key}` gets 405, and that version has `{theirs.key}`")
            elif theirs.key == operation.key:
                foreign = set(_words(theirs.request.shape, set())) - self._own_words
                # A single lower-case word may be plain English.
                if named := sorted(word for word in foreign if not word.islower() and fold(word) in said):
                    self._vote(other, f"the Seller's errors name its `{named[0]}`")

    @cached_property
    def _own_words(self) -> set[str]:
        seen: set[Shape] = set()
        contents = [each for op in self._contract.operations.values() for each in (op.request, *op.responses.values())]
        return {word for content in contents for word in _words(content.shape, seen)}


def _words(shape: Shape | None, seen: set[Shape]) -> Iterator[str]:
    """The names of attributes and of types, at any depth."""
    if shape and shape not in seen:
        seen.add(shape)
        yield from (*shape.properties, *shape.variants)
        if "@type" in shape.properties:
            yield from map(str, shape.properties["@type"].constraints.get("enum", ()))
        for child in (shape.items, *shape.properties.values(), *shape.variants.values()):
            yield from _words(child, seen)
