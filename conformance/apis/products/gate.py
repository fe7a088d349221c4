"""The one way by which a create leaves: allowed, within the limits, marked with the run id, and never twice."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any, ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.products.names import RUN_ID, Names
from conformance.apis.products.options import RequestOptions
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import Json, JsonObject, value_at
from conformance.traffic.exchange import Exchange, Intent

NO_WRITES = "It makes work for people at the Seller, so it needs `allowWrites: true`."
_MOST = {Intent.GENERATED: 30, Intent.INVALID: 4}
"""What such requests may leave behind, however high the limit is."""
_SPARE = 2
"""Creates that generated requests leave for a worker that subscribes after the others have done the work."""

_Key = tuple[Intent, str]


@dataclass(frozen=True)
class _Create:
    products: frozenset[str]
    is_instant: bool
    is_deferred: bool
    """Until its answer is in, whether it could be."""
    exchange: Exchange | None = None
    stays: bool = True
    """Only a clear refusal shows that it does not."""
    is_unanswered: bool = False


class Gate(ApiClient[Answer]):
    data: RequestOptions
    names: ClassVar[Names]

    @cached_property
    def _day(self) -> datetime:
        with self.session.store("run") as run:
            day: datetime = run.setdefault(
                "day", datetime.now(UTC).replace(hour=14, minute=37, second=21, microsecond=0)
            )
        return day

    def due_date(self, turn: int) -> datetime:
        """Beyond our own wait, and on several days, for the list's filters."""
        return self._day + timedelta(days=10 + 5 * (turn % 3) + self.data.deferred_timeout // 86400, minutes=turn)

    def planned(self) -> list[Ask]:
        """The scripted creates, which have the first claim on the limits."""
        raise NotImplementedError

    def is_instant(self, body: Json) -> bool:
        return value_at(body, f"/{self.names.instant}") is True

    def why_not_created(self, *, deferrable: bool = False) -> str:
        """For a create that was not sent. Empty where the target gives no case."""
        limits = self.session.target.limits
        if not self.data.allow_writes or not self._own_products:
            return NO_WRITES * (not self.data.allow_writes)
        with self._creates() as sent:
            if any(each.is_unanswered for each in sent.values()):
                return "A create got no clear answer, so its case was not sent again."
            if deferrable and sum(each.is_deferred for each in sent.values()) >= limits.deferrals:
                return f"A request that it needs lies beyond `limits.deferrals` ({limits.deferrals})."
        return f"A request that it needs lies beyond `limits.creates` ({limits.creates})."

    def send_all(self, asks: Sequence[Ask], intent: Intent = Intent.SCRIPTED) -> list[Answer]:
        if not self.data.allow_writes and any(not ask.operation.startswith("GET ") for ask in asks):
            raise Unexamined(NO_WRITES)
        if None in self.create_all([ask for ask in asks if ask.operation == self.names.create], intent):
            raise Unexamined(self.why_not_created())
        return super().send_all(asks, intent)

    def _attempt_all(self, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        made = iter(self.create_all([ask for ask in asks if ask.operation == self.names.create], intent))
        passing = [
            ask
            for ask in asks
            if ask.operation != self.names.create and (self.data.allow_writes or ask.operation.startswith("GET "))
        ]
        others = iter(super()._attempt_all(passing, intent) if passing else ())
        return [
            next(made) if ask.operation == self.names.create else next(others) if ask in passing else None
            for ask in asks
        ]

    def create_all(self, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        """None for one that was not sent. One that the run has sent before is answered from then."""
        if not asks or not self.data.allow_writes or not self._own_products:
            return [None] * len(asks)
        keys = [(intent, repr(ask)) for ask in asks]
        with self._creates() as sent:
            # A refusal gives its place back, so another batch may fit after this one.
            while not self.session.wire.stopped and (batch := self._admit(dict(zip(keys, asks, strict=True)), sent)):
                self._send(batch, sent, intent)
            exchanges = [sent[key].exchange if key in sent else None for key in keys]
        return [self.adopt(each) if each else None for each in exchanges]

    def vouch_for(self, case: JsonObject) -> None:
        """Lets through the products of a target's case whose place is named by the id that the Seller gave it."""
        self._own_products |= self._products_in(case)

    def _creates(self) -> Any:
        return self.session.store(f"creates-{self.standard.id}")

    @cached_property
    def _own_products(self) -> frozenset[str]:
        cases = [case for kind in self.standard.cases for case in self.data.cases(kind)]
        return frozenset(product for case in cases for product in self._products_in(case))

    @cached_property
    def _reserved(self) -> dict[_Key, Ask]:
        return {(Intent.SCRIPTED, repr(ask)): ask for ask in self.planned()}

    def _products_in(self, body: Json) -> frozenset[str]:
        products = (item.get("product") for _, item in self.names.items_in(body))
        return frozenset(json.dumps(each, sort_keys=True) for each in products if isinstance(each, dict))

    def _admit(self, asks: dict[_Key, Ask], sent: dict[_Key, _Create]) -> dict[_Key, Ask]:
        """Those that may go now, marked. Each is entered before it is sent, in case no answer ever comes."""
        batch = {}
        unclear = {product for each in sent.values() if each.is_unanswered for product in each.products}
        defers_anything = any(each.is_instant and each.is_deferred and each.exchange for each in sent.values())
        for key, ask in ((key, ask) for key, ask in asks.items() if key not in sent):
            products, is_instant = self._products_in(ask.body), self.is_instant(ask.body)
            may_defer = defers_anything or not is_instant
            marked = _marked(ask.body, f"{self.mark}-{len(sent) + 1:03}")
            if marked and products <= self._own_products - unclear and self._has_room(key, may_defer, sent):
                sent[key] = _Create(products, is_instant, may_defer)
                batch[key] = replace(ask, body=marked, creates=True)
        return batch

    def _has_room(self, key: _Key, may_defer: bool, sent: dict[_Key, _Create]) -> bool:
        limits, intent = self.session.target.limits, key[0]
        creates = limits.creates - sum(each.stays for each in sent.values())
        deferrals = limits.deferrals - sum(each.is_deferred for each in sent.values())
        if key not in self._reserved:
            waiting = [ask for other, ask in self._reserved.items() if other not in sent]
            is_optional = intent is not Intent.SCRIPTED
            creates -= len(waiting) + _SPARE * is_optional
            deferrals -= (sum(not self.is_instant(ask.body) for ask in waiting) + is_optional) * self.data.deferred
        alike = sum(each.stays for (other, _), each in sent.items() if other is intent)
        return creates > 0 and (deferrals > 0 or not may_defer) and alike < _MOST.get(intent, limits.creates)

    def _send(self, batch: dict[_Key, Ask], sent: dict[_Key, _Create], intent: Intent) -> None:
        answers: list[Answer | None] = [None] * len(batch)
        try:
            with suppress(Unexamined):  # A dry run has listed them.
                answers = self.session.send_all(self.standard, list(batch.values()), intent)
        except KeyboardInterrupt:
            self.note(f"The run was interrupted while creating. A {self.names.noun} marked {self.mark} may remain.")
            raise
        for (key, ask), answer in zip(batch.items(), answers, strict=True):
            if answer:
                sent[key] = self._settled(sent[key], ask, answer)
            elif self.session.settings.dry_run:
                is_deferred = sent[key].is_deferred and self.data.deferred and intent is not Intent.INVALID
                sent[key] = replace(sent[key], stays=intent is not Intent.INVALID, is_deferred=is_deferred)

    def _settled(self, create: _Create, ask: Ask, answer: Answer) -> _Create:
        noun, status = self.names.noun, answer.status
        is_refused = (400 <= status < 500 and status != 408) or status == 501
        if answer.succeeded:
            self.note(f"The {noun} {answer.at('/id') or 'with no id'}, marked {self.mark}, remains on the server.")
        elif not is_refused:
            which = value_at(ask.body, f"/{RUN_ID}") or "A create"
            self.note(f"{which} got no clear answer and was not repeated. A {noun} marked {self.mark} may remain.")
        is_deferred = self.is_pending(answer) if answer.succeeded else create.is_deferred and self.data.deferred
        return replace(
            create,
            exchange=answer.exchange,
            stays=not is_refused,
            is_deferred=is_deferred and not is_refused,
            is_unanswered=not is_refused and answer.exchange.answer is None,
        )


def _marked(body: Json, run_id: str) -> JsonObject | bytes | None:
    """None for a body that cannot carry the mark."""
    if isinstance(body, bytes) and body.startswith(b"{"):
        return f'{{"{RUN_ID}": "{run_id}", '.encode() + body[1:]
    return body | {RUN_ID: run_id} if isinstance(body, dict) else None


keep(__name__)
