"""How deep a run looked: the pairs and the attributes that it reached, and what would reach the rest."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from conformance.contract.model import Content, Shape
from conformance.report.model import Depth, Share
from conformance.rules.routing import Router
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Exchange, Intent, Message

_NAMED = 8


@dataclass
class Probed:
    """What the scenarios of one standard say of their own reach. A pair is any value that names one."""

    possible: set[object] = field(default_factory=set)
    reached: set[object] = field(default_factory=set)
    lacking: dict[object, tuple[str, str]] = field(default_factory=dict)
    """For a pair, the test data that would reach it: a sentence's start, and the name that ends it."""
    wanted: dict[str, None] = field(default_factory=dict)

    def count(self, scope: str, possible: Iterable[object], reached: Container[object]) -> None:
        pairs = list(possible)
        self.possible.update((scope, pair) for pair in pairs)
        self.reached.update((scope, pair) for pair in pairs if pair in reached)

    def add(self, other: "Probed") -> None:
        self.possible |= other.possible
        self.reached |= other.reached
        self.lacking |= other.lacking
        self.wanted |= other.wanted


def depth_of(probed: Probed, router: Router, exchanges: list[Exchange]) -> Depth:
    sent, seen = _Attributes(), _Attributes()
    for exchange in exchanges:
        route = router.route(exchange, ours=True)
        operation, answer = route and route.operation, exchange.answer
        if not operation or not answer or answer.status >= 300 or exchange.intent in (Intent.INVALID, Intent.UNJUDGED):
            continue
        (seen if operation.requester == "seller" else sent).add(
            operation.request.shape, exchange.request, in_request=True
        )
        seen.add((operation.response(answer.status) or Content()).shape, answer, in_request=False)
        sent.declared |= {(None, name): name for name in operation.query if name not in PARTIES}
        sent.met |= {(None, name) for name in exchange.request.query}
    lacking: dict[str, list[str]] = {}
    for pair, (start, name) in probed.lacking.items():
        if pair not in probed.reached:
            lacking.setdefault(start, []).append(name)
    lacking["A case that has"] = sent.unmet()
    lacking["A case whose answer has"] = seen.unmet()
    return Depth(
        pairs=Share(reached=len(probed.reached), of=len(probed.possible)),
        attributes_sent=sent.share(),
        attributes_seen=seen.share(),
        to_reach_the_rest=[
            *probed.wanted,
            *(f"{start} {_listed(names)}." for start, names in lacking.items() if names),
        ],
    )


def _listed(names: list[str]) -> str:
    names = sorted(set(names))
    more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
    return ", ".join(f"`{name}`" for name in names[:_NAMED]) + more


class _Attributes:
    """Each attribute of each type in the contract counts once, wherever that type stands."""

    def __init__(self) -> None:
        self.declared: dict[tuple[Shape | None, str], str] = {}
        self.met: set[tuple[Shape | None, str]] = set()
        self._shapes: set[Shape] = set()

    def add(self, shape: Shape | None, message: Message, *, in_request: bool) -> None:
        if shape and not message.is_large:
            self._declare(shape, "", in_request)
            self.met.update((known, name) for _, node, known in shape.objects(message.json) for name in node)

    def _declare(self, shape: Shape, holder: str, in_request: bool) -> None:
        if shape in self._shapes:
            return
        self._shapes.add(shape)
        for tag, variant in shape.variants.items():
            self._declare(variant, f"{tag}.", in_request)
        if shape.items:
            self._declare(shape.items, holder, in_request)
        for name, child in shape.properties.items():
            if name not in ("@schemaLocation", "@baseType", "@referredType") and not (
                in_request and name in shape.read_only
            ):
                self.declared[shape, name] = holder + name
                self._declare(child, f"{name}.", in_request)

    def unmet(self) -> list[str]:
        return [name for key, name in self.declared.items() if key not in self.met]

    def share(self) -> Share:
        return Share(reached=len(self.declared.keys() & self.met), of=len(self.declared))
