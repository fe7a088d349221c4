"""How deep a run looked: the pairs of choices and the attributes that it reached, and what would reach the rest."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from conformance.contract.model import Content, Shape
from conformance.report.model import Depth, Share
from conformance.rules.routing import Router
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Exchange, Intent, Message

_MAX_NAMES_LISTED = 8
_UNCOUNTED_ATTRIBUTES = ("@schemaLocation", "@baseType", "@referredType")

_Attribute = tuple[Shape | None, str]
"""The type that holds an attribute, and its name. A query parameter has no type."""


@dataclass
class Probed:
    """Which pairs of choices the scenarios of one standard could have tried, and which they did.

    A pair is any hashable value that names one, such as two filters that meet in a request.
    """

    possible: set[object] = field(default_factory=set)
    reached: set[object] = field(default_factory=set)
    lacking: dict[object, tuple[str, str]] = field(default_factory=dict)
    """For a pair, the test data that would reach it: a sentence's start, and the name that ends it."""
    wanted: dict[str, None] = field(default_factory=dict)
    """Whole sentences on what else would let the run look deeper, as an ordered set."""

    def count(self, scope: str, possible: Iterable[object], reached: Container[object]) -> None:
        """Enter the pairs of one probe. `scope` keeps them apart from equal pairs of another probe."""
        for pair in possible:
            self.possible.add((scope, pair))
            if pair in reached:
                self.reached.add((scope, pair))

    def add(self, other: "Probed") -> None:
        self.possible |= other.possible
        self.reached |= other.reached
        self.lacking |= other.lacking
        self.wanted |= other.wanted


class _Attributes:
    """Which of the contract's attributes were met in messages. Each counts once, wherever its type stands."""

    def __init__(self) -> None:
        self._declared: dict[_Attribute, str] = {}
        """With the name that the report gives it."""
        self._met: set[_Attribute] = set()
        self._shapes: set[Shape] = set()

    def add_body(self, shape: Shape | None, message: Message, *, in_request: bool) -> None:
        if not shape or message.is_large:
            return
        self._declare(shape, "", in_request)
        for _, node, node_shape in shape.objects(message.json):
            self._met.update((node_shape, name) for name in node)

    def add_query(self, declared: Iterable[str], sent: Iterable[str]) -> None:
        self._declared |= {(None, name): name for name in declared if name not in PARTIES}
        self._met |= {(None, name) for name in sent}

    def unmet(self) -> list[str]:
        return [name for attribute, name in self._declared.items() if attribute not in self._met]

    def share(self) -> Share:
        return Share(reached=len(self._declared.keys() & self._met), of=len(self._declared))

    def _declare(self, shape: Shape, prefix: str, in_request: bool) -> None:
        if shape in self._shapes:
            return
        self._shapes.add(shape)
        for tag, variant in shape.variants.items():
            self._declare(variant, f"{tag}.", in_request)
        if shape.items:
            self._declare(shape.items, prefix, in_request)
        for name, child in shape.properties.items():
            if name in _UNCOUNTED_ATTRIBUTES or (in_request and name in shape.read_only):
                continue
            self._declared[shape, name] = prefix + name
            self._declare(child, f"{name}.", in_request)


def depth_of(probed: Probed, router: Router, exchanges: list[Exchange]) -> Depth:
    """Measure one standard's run. Only valid requests that succeeded count."""
    sent = _Attributes()
    seen = _Attributes()
    for exchange in exchanges:
        answer = exchange.answer
        if not answer or answer.status >= 300 or exchange.intent in (Intent.INVALID, Intent.UNJUDGED):
            continue
        route = router.route(exchange, ours=True)
        if not route or not route.operation:
            continue
        operation = route.operation
        # An event is a request too, but the Seller wrote it.
        of_request = seen if operation.requester == "seller" else sent
        of_request.add_body(operation.request.shape, exchange.request, in_request=True)
        sent.add_query(operation.query, exchange.request.query)
        response = operation.response(answer.status) or Content()
        seen.add_body(response.shape, answer, in_request=False)
    return Depth(
        pairs=Share(reached=len(probed.reached), of=len(probed.possible)),
        attributes_sent=sent.share(),
        attributes_seen=seen.share(),
        to_reach_the_rest=_advice(probed, sent, seen),
    )


def _advice(probed: Probed, sent: _Attributes, seen: _Attributes) -> list[str]:
    """Sentences that name the test data which would reach what the run did not."""
    names_by_opening: dict[str, list[str]] = {}
    for pair, (opening, name) in probed.lacking.items():
        if pair not in probed.reached:
            names_by_opening.setdefault(opening, []).append(name)
    names_by_opening["A case that has"] = sent.unmet()
    names_by_opening["A case whose answer has"] = seen.unmet()
    sentences = [f"{opening} {_listed(names)}." for opening, names in names_by_opening.items() if names]
    return [*probed.wanted, *sentences]


def _listed(names: list[str]) -> str:
    names = sorted(set(names))
    listed = ", ".join(f"`{name}`" for name in names[:_MAX_NAMES_LISTED])
    if len(names) > _MAX_NAMES_LISTED:
        return f"{listed} and {len(names) - _MAX_NAMES_LISTED} more"
    return listed
