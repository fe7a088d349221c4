"""Noticing that traffic fits another version of the API better than the one that it is judged by."""

import re
from collections import Counter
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
_MAX_LIST_ENTRIES = 3
_MAX_ATTRIBUTES_NAMED = 3
_MIN_FOREIGN_ATTRIBUTES = 2
"""One attribute of another version may be a Seller's own addition."""


def other_versions(standard: Standard) -> list[Standard]:
    """The other APIs about the same subject, such as addresses."""
    return [other for other in distinct_apis() if other.subject == standard.subject and other.api != standard.api]


def version_addressed(exchange: Exchange, standard: Standard) -> Standard | None:
    """The other version that a request was meant for, by its base path or else by its operation."""
    request = exchange.request
    others = other_versions(standard)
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
    """How well one body fits one version's contract."""

    declared: set[str]
    """The pointers of the body's attributes that the contract declares."""
    misfits: int
    """How many attributes are undeclared or invalid."""

    @property
    def score(self) -> int:
        return len(self.declared) - self.misfits


class VersionFit:
    """A vote on which version of the API a Seller has. Each of its first answers may vote for one."""

    def __init__(self, standard: Standard, contract: Contract) -> None:
        self._standard = standard
        self._contract = contract
        self._answers = 0
        self._votes: Counter[Standard] = Counter()
        self._first_reasons: dict[Standard, str] = {}

    def add(self, exchange: Exchange, operation: Operation) -> None:
        response = exchange.response
        if self._answers >= _MAX_ANSWERS or not response or len(response.body or b"") > _MAX_BODY:
            return
        if exchange.intent not in (Intent.SCRIPTED, Intent.RECORDED, Intent.UNJUDGED):
            return
        self._answers += 1
        if response.status < 300:
            self._vote_on_result(response.json, operation)
        elif operation.key == self._standard.case_operation:
            self._vote_on_refusal(response, operation)

    def notes(self) -> list[str]:
        """A note that names another version, if that has more votes than the one that is judged."""
        if not self._votes:
            return []
        winner, votes = self._votes.most_common(1)[0]
        if votes == self._votes[self._standard]:
            return []
        return [version_note(self._standard, winner, self._first_reasons[winner])]

    @cached_property
    def _other_contracts(self) -> dict[Standard, Contract]:
        return {other: contract_for(other) for other in other_versions(self._standard)}

    @cached_property
    def _names_in_contract(self) -> set[str]:
        names: set[str] = set()
        visited: set[Shape] = set()
        for operation in self._contract.operations.values():
            for content in (operation.request, *operation.responses.values()):
                names.update(_names_in(content.shape, visited))
        return names

    def _vote(self, version: Standard, why: str = "") -> None:
        self._votes[version] += 1
        self._first_reasons.setdefault(version, why)

    def _vote_on_result(self, body: Json, operation: Operation) -> None:
        """Vote for the version whose contract the body fits best. A close result gives no vote."""
        if not body:
            return
        if isinstance(body, list):
            body = body[:_MAX_LIST_ENTRIES]
        fit = self._fit(operation, body)
        if fit is None:
            return
        # The other contracts are loaded only for an answer that leaves room for doubt.
        other_fits = self._fits_of_other_versions(operation, body) if fit.misfits else {}
        rival = max(other_fits, key=lambda other: other_fits[other].score, default=None)
        if rival is None or other_fits[rival].score < fit.score:
            self._vote(self._standard)
            return
        foreign = other_fits[rival].declared - fit.declared
        if other_fits[rival].score > fit.score and len(foreign) >= _MIN_FOREIGN_ATTRIBUTES:
            self._vote(rival, f"the answers have its {_outermost_names(foreign)}")

    def _fits_of_other_versions(self, operation: Operation, body: Json) -> dict[Standard, _Fit]:
        is_case_operation = operation.key == self._standard.case_operation
        fits = {}
        for other, contract in self._other_contracts.items():
            counterpart = contract.operations.get(other.case_operation if is_case_operation else operation.key)
            if counterpart and (fit := self._fit(counterpart, body)):
                fits[other] = fit
        return fits

    def _fit(self, operation: Operation, body: Json) -> _Fit | None:
        """None if a success of the operation has no body."""
        shape = _shape_of_success(operation)
        if shape is None:
            return None
        declared = set()
        misfits = {problem.pointer for problem in problems(shape, body)}
        for pointer, node, node_shape in shape.objects(body):
            for name in node:
                if name in node_shape.properties:
                    declared.add(pointer + token(name))
                else:
                    misfits.add(pointer + token(name))
        return _Fit(self._outside_echo(declared), len(self._outside_echo(misfits)))

    def _outside_echo(self, pointers: set[str]) -> set[str]:
        """The attributes that the Seller chose. An echo of the request is in our words, whatever its version."""
        echo = self._standard.echo
        return {without_indexes(pointer) for pointer in pointers if not (echo and pointer.startswith(echo))}

    def _vote_on_refusal(self, response: Response, operation: Operation) -> None:
        """Vote for a version that has another method here, or an attribute that the error names and we lack."""
        text = (response.body or b"").decode("utf-8", "replace")
        words = {fold(word) for word in re.findall(r"\w+", text)}
        for other, contract in self._other_contracts.items():
            counterpart = contract.operations[other.case_operation]
            has_other_method = counterpart.path == operation.path and operation.key not in contract.operations
            if response.status == 405 and has_other_method:
                self._vote(other, f"`{operation.key}` gets 405, and that version has `{counterpart.key}`")
            elif counterpart.key == operation.key:
                foreign = set(_names_in(counterpart.request.shape, set())) - self._names_in_contract
                # A single lower-case word may be plain English.
                named = [name for name in foreign if not name.islower() and fold(name) in words]
                if named:
                    self._vote(other, f"the Seller's errors name its `{min(named)}`")


def _shape_of_success(operation: Operation) -> Shape | None:
    for status, content in operation.responses.items():
        if status.startswith("2") and content.shape:
            return content.shape
    return None


def _outermost_names(pointers: set[str]) -> str:
    """The names of a few of these attributes, as a list in a sentence."""
    outermost_first = sorted(pointers, key=lambda pointer: (pointer.count("/"), pointer))
    names = list(dict.fromkeys(pointer.rpartition("/")[2] for pointer in outermost_first))
    return ", ".join(f"`{name}`" for name in names[:_MAX_ATTRIBUTES_NAMED])


def _names_in(shape: Shape | None, visited: set[Shape]) -> Iterator[str]:
    """The names of attributes and of types, at any depth."""
    if not shape or shape in visited:
        return
    visited.add(shape)
    yield from shape.properties
    yield from shape.variants
    if "@type" in shape.properties:
        yield from map(str, shape.properties["@type"].constraints.get("enum", ()))
    for child in (shape.items, *shape.properties.values(), *shape.variants.values()):
        yield from _names_in(child, visited)
