"""Which creates a run spends its limits on, and how it finds them again at the Seller.

Each create is marked with the run id, and then passes the engine's write gate like any other write.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import ClassVar, NamedTuple

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.products.names import RUN_ID, Names
from conformance.apis.products.options import RequestOptions
from conformance.apis.products.steps import Step, time_until_due
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import LeftBehind, Unexamined
from conformance.clients.write_gate import NO_EFFECT, UNKNOWN, Fate
from conformance.jsondata import Json, JsonObject, value_at
from conformance.traffic.exchange import Exchange, Intent

NO_WRITES = "It makes work for people at the Seller, so it needs `allowWrites: true`."

_MOST_BY_INTENT = {Intent.GENERATED: 30, Intent.INVALID: 4}
"""How many requests of these kinds may stay at the Seller, however high `limits.creates` is."""
_SPARE_CREATES = 2
_SPARE_DEFERRALS = 1
"""What generated and invalid requests leave for the Buyer's path, and for a resumed run to catch up on events."""
_SECONDS_IN_A_DAY = 86_400
_MAX_CANDIDATES = 3
"""How many of the entries that a look-up lists are retrieved."""


def request_key(ask: Ask) -> str:
    """A text that is equal for equal requests. An `Ask` holds dictionaries, so it cannot be a key itself."""
    return repr(ask)


class _Key(NamedTuple):
    """What identifies a create. A second one with the same key gets the answer to the first."""

    intent: Intent
    request: str


@dataclass(frozen=True)
class _Create:
    """What the gate knows of a create that it let through. Until the answer is in, it assumes the worst."""

    products: frozenset[str]
    is_instant: bool
    is_deferred: bool
    """Whether it counts against `limits.deferrals`."""
    exchange: Exchange | None = None
    stays: bool = True
    """Whether it counts against `limits.creates`. Only a clear refusal shows that nothing stays at the Seller."""
    is_unanswered: bool = False


_Sent = dict[_Key, _Create]


class Gate(ApiClient[Answer]):
    """A client that checks and marks every create, whichever scenario asks, and keeps room for the cases.

    A create cannot be deleted, and a deferred one makes work for people, so the target sets limits on both.
    """

    data: RequestOptions
    names: ClassVar[Names]

    def planned(self) -> list[Ask]:
        """The creates for the target's own cases. Room is kept for them within the limits."""
        raise NotImplementedError

    def is_instant(self, body: Json) -> bool:
        """Whether a request asks for an immediate answer."""
        return value_at(body, f"/{self.names.instant}") is True

    def due_date(self, step: Step) -> datetime:
        """The completion date that a step asks for. It lies well beyond the run's own wait.

        Each step's is in the journal. So a resumed run builds the same requests again, and its new ones are not due in
        the past, however late it is resumed.
        """
        due = self._end_of_our_wait + time_until_due(step)
        return datetime.fromisoformat(self.session.journal.once(f"{self.standard.id} due {step}", due.isoformat))

    @cached_property
    def _end_of_our_wait(self) -> datetime:
        """A fixed time on that day, so that a seed gives the same requests all day."""
        today = datetime.now(UTC).replace(hour=14, minute=37, second=21, microsecond=0)
        return today + timedelta(days=self.data.deferred_timeout // _SECONDS_IN_A_DAY)

    # Sending

    def send_all(self, asks: Sequence[Ask], intent: Intent = Intent.SCRIPTED) -> list[Answer]:
        """As in any client, but a request that the gate holds back ends the scenario, with the reason."""
        if not all(self._is_allowed(ask) for ask in asks):
            raise Unexamined(NO_WRITES)
        creates = [ask for ask in asks if self._is_create(ask)]
        if None in self.create_all(creates, intent):
            raise Unexamined(self.why_not_created())
        return super().send_all(asks, intent)

    def _attempt_all(self, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        creates = [ask for ask in asks if self._is_create(ask)]
        others = [ask for ask in asks if not self._is_create(ask) and self._is_allowed(ask)]
        answers_to_creates = iter(self.create_all(creates, intent))
        answers_to_others = iter(super()._attempt_all(others, intent) if others else [])

        answers: list[Answer | None] = []
        for ask in asks:
            if self._is_create(ask):
                answers.append(next(answers_to_creates))
            elif self._is_allowed(ask):
                answers.append(next(answers_to_others))
            else:
                answers.append(None)
        return answers

    def create_all(self, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        """The answer to each create, or None if it was held back. One that was sent before gets its earlier answer."""
        if not asks or not self.data.allow_writes or not self._allowed_products:
            return [None] * len(asks)
        keys = [_Key(intent, request_key(ask)) for ask in asks]
        wanted = dict(zip(keys, asks, strict=True))
        with self._sent_creates() as sent:
            # A refused create does not count against the limits, so another batch may fit after this one.
            while not self.session.wire.stopped:
                batch = self._admit(wanted, sent)
                if not batch:
                    break
                self._send(batch, sent, intent)
            exchanges = [sent[key].exchange if key in sent else None for key in keys]
        return [self.adopt(exchange) if exchange else None for exchange in exchanges]

    def why_not_created(self, *, deferrable: bool = False) -> str:
        """Why a create was held back, as a sentence. Empty if the target gives no case."""
        if not self.data.allow_writes:
            return NO_WRITES
        if not self._allowed_products:
            return ""
        limits = self.session.target.limits
        with self._sent_creates() as sent:
            if any(create.is_unanswered for create in sent.values()):
                return "A create got no clear answer, so its case was not sent again."
            if deferrable and _count_deferred(sent.values()) >= limits.deferrals:
                return f"A request that it needs lies beyond `limits.deferrals` ({limits.deferrals})."
        return f"A request that it needs lies beyond `limits.creates` ({limits.creates})."

    def _is_create(self, ask: Ask) -> bool:
        return ask.operation == self.names.create

    def _is_allowed(self, ask: Ask) -> bool:
        return self.data.allow_writes or ask.operation.startswith("GET ")

    def _sent_creates(self) -> AbstractContextManager[_Sent]:
        return self.session.store(f"creates-{self.standard.id}")

    # Which products may be asked for

    def allow_products_of(self, case: JsonObject) -> None:
        """Let through the products of a case that is one of the target's in other words, such as a place by its id."""
        self._allowed_products |= self._products_in(case)

    @cached_property
    def _allowed_products(self) -> frozenset[str]:
        """Those in the target's cases. A run never asks for a product that it made up or changed."""
        products: set[str] = set()
        for kind in self.standard.cases:
            for case in self.data.cases(kind):
                products |= self._products_in(case)
        return frozenset(products)

    def _products_in(self, body: Json) -> frozenset[str]:
        products = [item.get("product") for _, item in self.names.items_in(body)]
        return frozenset(json.dumps(product, sort_keys=True) for product in products if isinstance(product, dict))

    # The limits

    def _admit(self, wanted: dict[_Key, Ask], sent: _Sent) -> dict[_Key, Ask]:
        """The creates that may go now, marked. Each is entered in `sent` first, in case no answer ever comes."""
        products = self._allowed_products
        for create in sent.values():
            if create.is_unanswered:
                products -= create.products  # The Seller may be at work on them.
        defers_instant_requests = any(
            create.is_instant and create.is_deferred and create.exchange for create in sent.values()
        )

        batch = {}
        for key, ask in wanted.items():
            if key in sent:
                continue
            is_instant = self.is_instant(ask.body)
            create = _Create(self._products_in(ask.body), is_instant, defers_instant_requests or not is_instant)
            if (
                _marked(ask.body, self.mark)
                and create.products <= products
                and self._has_room(key, create.is_deferred, sent)
            ):
                sent[key] = create
                batch[key] = replace(ask, body=_marked(ask.body, self._external_id(key)), creates=True)
        return batch

    def _external_id(self, key: _Key) -> str:
        """The run id and the create's number. It keeps its number in a resumed run, and no other create gets it."""
        journal = self.session.journal
        count_key = f"{self.standard.id} creates"

        def next_number() -> int:
            number: int = journal.once(count_key, lambda: 0) + 1
            journal.set_value(count_key, number)
            return number

        digest = hashlib.sha256(f"{key.intent} {key.request}".encode("utf-8", "replace")).hexdigest()[:20]
        return f"{self.mark}-{journal.once(f'{self.standard.id} number of {digest}', next_number):03}"

    def _has_room(self, key: _Key, may_be_deferred: bool, sent: _Sent) -> bool:
        """Whether one more create fits within the limits."""
        limits = self.session.target.limits
        creates_left = limits.creates - _count_staying(sent.values())
        deferrals_left = limits.deferrals - _count_deferred(sent.values())
        if key not in self._planned_by_key:
            kept_creates, kept_deferrals = self._room_to_keep(key.intent, sent)
            creates_left -= kept_creates
            deferrals_left -= kept_deferrals

        if creates_left <= 0:
            return False
        if may_be_deferred and deferrals_left <= 0:
            return False
        of_this_intent = [create for other, create in sent.items() if other.intent is key.intent]
        return _count_staying(of_this_intent) < _MOST_BY_INTENT.get(key.intent, limits.creates)

    def _room_to_keep(self, intent: Intent, sent: _Sent) -> tuple[int, int]:
        """How many creates, and how many deferrals, a request that was not planned must leave for others."""
        unsent = [ask for key, ask in self._planned_by_key.items() if key not in sent]
        creates = len(unsent)
        deferrals = len([ask for ask in unsent if not self.is_instant(ask.body)])
        if intent is not Intent.SCRIPTED:
            creates += _SPARE_CREATES
            deferrals += _SPARE_DEFERRALS
        if not self.data.deferred:
            deferrals = 0  # This Seller answers at once, so the others will need none.
        return creates, deferrals

    @cached_property
    def _planned_by_key(self) -> dict[_Key, Ask]:
        return {_Key(Intent.SCRIPTED, request_key(ask)): ask for ask in self.planned()}

    # What became of a create

    def _send(self, batch: dict[_Key, Ask], sent: _Sent, intent: Intent) -> None:
        answers: list[Answer | None] = [None] * len(batch)
        with suppress(Unexamined):  # A dry run lists the requests, and then raises this.
            answers = self.session.send_all(self.standard, list(batch.values()), intent)
        for key, answer in zip(batch, answers, strict=True):
            if answer:
                sent[key] = self._with_answer(sent[key], answer)
            elif self.session.settings.dry_run:
                sent[key] = self._with_likely_answer(sent[key], intent)

    def _with_answer(self, create: _Create, answer: Answer) -> _Create:
        create = replace(create, exchange=answer.exchange)
        if not answer.succeeded and not answer.exchange.is_in_doubt:
            return replace(create, stays=False, is_deferred=False)
        is_deferred = self.is_pending(answer) if answer.succeeded else create.is_deferred and self.data.deferred
        return replace(create, is_deferred=is_deferred, is_unanswered=answer.exchange.answer is None)

    def _with_likely_answer(self, create: _Create, intent: Intent) -> _Create:
        """For a dry run: the Seller refuses what is invalid, and defers only if the target says so."""
        if intent is Intent.INVALID:
            return replace(create, stays=False, is_deferred=False)
        return replace(create, is_deferred=create.is_deferred and self.data.deferred)

    # Finding a create again

    def look_up(self, write: Exchange) -> Fate:
        """A create is listed under its `externalId`. An entry need not show that, so it is retrieved too."""
        external_id = self._external_id_in(write)
        if self.operation_of(write) != self.names.create or not external_id:
            return super().look_up(write)
        query = {RUN_ID: external_id, "limit": str(_MAX_CANDIDATES)}
        (listed,) = self.ask_aside([Ask(self.names.listing, query=query)])
        if listed is None or not listed.succeeded or not isinstance(listed.json, list):
            return UNKNOWN
        if not listed.json:
            return NO_EFFECT
        ids = [entry["id"] for entry in listed.entries if isinstance(entry.get("id"), str)]
        for retrieval in self.ask_aside([self.ask_by_id(entry_id) for entry_id in ids[:_MAX_CANDIDATES]]):
            if retrieval and retrieval.succeeded and retrieval.at(f"/{RUN_ID}") == external_id:
                return Fate.took_effect(201, retrieval.json)
        return UNKNOWN

    def _external_id_in(self, create: Exchange) -> str:
        """From the text, since the body may be invalid on purpose."""
        match = re.search(rf'"{RUN_ID}": "({re.escape(self.mark)}-\d+)"'.encode(), create.request.body or b"")
        return match[1].decode() if match else ""

    def creates_left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        """A note on each thing that a create made, or may have made. None can be deleted."""
        noun = self.names.noun
        for create in exchanges:
            if self.operation_of(create) != self.names.create:
                continue
            request = self._external_id_in(create) or "A create"
            if create.answer and create.answer.status < 300:
                made = value_at(create.answer.json, "/id") or "with no id"
                yield LeftBehind(f"The {noun} {made}, marked {self.mark}, remains on the server.", is_open=False)
            elif create.is_in_doubt:
                note = f"{request} got no clear answer, and was not found at the Seller."
                note += f" A {noun} marked {self.mark} may remain."
                yield LeftBehind(note, can_be_retried=create.answer is None)


def _count_staying(creates: Iterable[_Create]) -> int:
    return len([create for create in creates if create.stays])


def _count_deferred(creates: Iterable[_Create]) -> int:
    return len([create for create in creates if create.is_deferred])


def _marked(body: Json, run_id: str) -> JsonObject | bytes | None:
    """The body with the run id in it, or None if it cannot carry one."""
    if isinstance(body, dict):
        return body | {RUN_ID: run_id}
    if isinstance(body, bytes) and body.startswith(b"{"):
        return f'{{"{RUN_ID}": "{run_id}", '.encode() + body[1:]
    return None


keep(__name__)
