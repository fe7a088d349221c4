"""The one gate that every write of every API passes: it counts the write, journals it, and never repeats it blindly."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from conformance.catalogue import Standard
from conformance.clients import waiting
from conformance.journal.journal import Journal
from conformance.jsondata import ABSENT, Json
from conformance.target.model import Limits
from conformance.traffic.exchange import ANSWER_LOST, Exchange, Intent, Response
from conformance.traffic.outgoing import Outgoing
from conformance.traffic.pacing import retry_after
from conformance.traffic.wire import Wire

_MAX_RESENDS = 2
_SECONDS_TO_TAKE_EFFECT = 5
"""The Seller may still be busy with a write that went unanswered, so its absence is believed only after this long."""


@dataclass(frozen=True)
class Fate:
    """What a look-up showed of a write that got no clear answer. By default, nothing.

    Example:
        Fate.took_effect(201, retrieval.json)
    """

    response: Response | None = None
    """If the write took effect, the answer that it must have had."""
    is_absent: bool = False
    """Whether the Seller showed that it had no effect."""

    @classmethod
    def took_effect(cls, status: int, body: Json = ABSENT, **headers: str) -> "Fate":
        content = b"" if body is ABSENT else json.dumps(body, ensure_ascii=False).encode()
        return cls(Response(status=status, headers=tuple(headers.items()), body=content))


UNKNOWN = Fate()
NO_EFFECT = Fate(is_absent=True)


class Write(NamedTuple):
    """A request that changes something at the Seller, and its key in the journal."""

    key: str
    outgoing: Outgoing


def is_lost(write: Exchange) -> bool:
    """Whether a write lacks its answer through no fault of the request: our process died, or the Seller was busy."""
    if write.response is None:
        return write.failure == ANSWER_LOST
    return write.response.status == 503 and retry_after(write.response) is not None


class WriteGate:
    """Sends a run's writes, each at most once, whichever process of the run comes to it.

    A write that gets no clear answer is looked up. If it took effect, its answer is reconstructed, and the scenario
    goes on. It is sent again only if the Seller shows that it had none, or if it deletes, which is safe to repeat.
    """

    def __init__(self, wire: Wire, journal: Journal, limits: Limits) -> None:
        self.look_ups: dict[str, Callable[[Exchange], Fate]] = {}
        """By standard, its client's way to find out what became of a write."""
        self._wire = wire
        self._journal = journal
        self._limits = limits

    def send_all(self, standard: Standard, writes: list[Write]) -> None:
        """Leave each write's exchange in the journal. One has none if the run has stopped, or is at its limit."""
        unsent = [write for write in writes if self._journal.exchange(write.key) is None]
        self._send(standard, unsent)
        for write in writes:
            self._settle(standard, write)

    def look_up_the_rest(self, standard: Standard) -> list[Exchange]:
        """For clean-up: the run's exchanges, with each write that is still in doubt replaced by what became of it."""
        for key, write in self._journal.writes_of(standard.id).items():
            if write.is_in_doubt and self._journal.exchange(_fate_key(key)) is None:
                fate = self._look_up(standard, write, may_be_under_way=write.answer is None)
                if fate.response:
                    self._journal.add_exchange(_fate_key(key), _reconstructed(write, fate.response))
                elif fate.is_absent and not self._may_yet_arrive(write):
                    self._journal.add_exchange(_fate_key(key), replace(write, may_have_arrived=False))
        return self.known_exchanges(standard)

    def _may_yet_arrive(self, write: Exchange) -> bool:
        """After a time-out or a gateway's error a request may be stuck on its way, until some later process looks."""
        return write.answer is None and not is_lost(write) and not self._journal.is_resumed

    def known_exchanges(self, standard: Standard) -> list[Exchange]:
        """The same, as far as it is known without asking the Seller."""
        writes = self._journal.writes_of(standard.id)
        superseded = {write for key, write in writes.items() if self._journal.exchange(_fate_key(key))}
        return [exchange for exchange in self._journal.exchanges_of(standard.id) if exchange not in superseded]

    # Sending

    def _send(self, standard: Standard, writes: list[Write]) -> None:
        """Send those that fit within the limit. Their exchanges go to the journal."""
        if problem := self._journal.problem:
            self._wire.stopped = self._wire.stopped or problem.rstrip(".")
        room = self._limits.creates - self._creates_so_far(standard)
        admitted = []
        for write in writes:
            if _is_a_lasting_create(standard, write.outgoing):
                if room <= 0:
                    continue
                room -= 1
            admitted.append(self._journalled(write))
        if admitted:
            self._wire.send_all(admitted)

    def _journalled(self, write: Write) -> Outgoing:
        """The request, which enters itself in the journal just before it leaves, and again as soon as it has ended."""
        outgoing = write.outgoing
        first_try = self._journal.exchange(write.key)

        def announce(unsent: Exchange) -> None:
            self._journal.announce_write(write.key, outgoing.labelled(unsent))

        def enter(exchange: Exchange) -> None:
            exchange = outgoing.labelled(exchange)
            self._journal.add_exchange(write.key, _as_a_second_try(exchange, first_try) if first_try else exchange)

        return replace(outgoing, before_sending=announce, after_ending=enter)

    def _creates_so_far(self, standard: Standard) -> int:
        """How many creates count against `limits.creates`: every attempt that may have left something."""
        if not standard.case_creates:
            return 0
        count = 0
        for write in self._journal.writes_of(standard.id).values():
            if not write.request.parts.path.endswith(standard.case_operation.partition(" ")[2]):
                continue
            count += len([attempt for attempt in write.earlier if _may_have_created(attempt, write)])
            if not write.is_reconstructed and _may_have_created(write, write):
                count += 1
        return count

    # Writes that got no clear answer

    def _settle(self, standard: Standard, write: Write) -> None:
        """Look the write up if it got no clear answer, and try it again if that is safe."""
        journal = self._journal
        given_up_key = f"{write.key} given up"
        for resends in range(_MAX_RESENDS + 1):
            exchange = journal.exchange(write.key)
            if exchange is None or exchange.answer or not exchange.is_in_doubt or journal.value(given_up_key) is True:
                return
            fate = self._look_up(standard, exchange, may_be_under_way=exchange.response is None)
            if fate.response:
                journal.add_exchange(write.key, _reconstructed(exchange, fate.response))
                break
            if self._wire.stopped:
                break  # Nothing could be looked up. Clean-up, or the next process, tries again.
            if fate.is_absent and exchange.failure == ANSWER_LOST:
                journal.add_exchange(write.key, replace(exchange, may_have_arrived=False))
            if resends == _MAX_RESENDS or not _may_resend(standard, exchange, fate):
                journal.set_value(given_up_key, True)
                break
            self._send(standard, [write])

    def _look_up(self, standard: Standard, write: Exchange, *, may_be_under_way: bool) -> Fate:
        look_up = self.look_ups.get(standard.id, lambda write: UNKNOWN)
        fate = look_up(write)
        seconds_left = write.started + min(_SECONDS_TO_TAKE_EFFECT, self._limits.timeout) - time.time()
        if fate.is_absent and may_be_under_way and seconds_left > 0:
            waiting.clock.pause(min(seconds_left, _SECONDS_TO_TAKE_EFFECT))
            return look_up(write)
        return fate


def _fate_key(key: str) -> str:
    """Where clean-up keeps what it learnt. The write's own entry stays as it is, for the report."""
    return f"{key} fate"


def _is_a_lasting_create(standard: Standard, outgoing: Outgoing) -> bool:
    return standard.case_creates and outgoing.operation == standard.case_operation


def _may_have_created(attempt: Exchange, write: Exchange) -> bool:
    """`attempt` is the write itself, or a request that was sent on its way, such as a check of our access."""
    is_the_same_request = attempt.request.method == write.request.method and attempt.request.url == write.request.url
    succeeded = attempt.response is not None and attempt.response.status < 300
    return is_the_same_request and (succeeded or attempt.is_in_doubt)


def _may_resend(standard: Standard, write: Exchange, fate: Fate) -> bool:
    if write.request.method == "DELETE":
        return write.intent is not Intent.GENERATED
    if standard.case_creates and write.intent is Intent.INVALID:
        return False  # It may well have arrived and been refused, and no row needs it.
    # After a time-out or a gateway's error the request may be stuck on its way, and arrive yet.
    return fate.is_absent and is_lost(write)


def _as_a_second_try(exchange: Exchange, first_try: Exchange) -> Exchange:
    is_gone = exchange.request.method == "DELETE" and exchange.answer is not None and exchange.answer.status == 404
    if is_gone:
        # So the first try did arrive.
        return _reconstructed(first_try.after(exchange), Response(status=204))
    return exchange.after(first_try)


def _reconstructed(write: Exchange, response: Response) -> Exchange:
    """What scenarios get in place of a lost answer. No rule judges it, and the HAR file has only what really came."""
    return replace(
        write,
        response=response,
        failure="",
        seconds=time.time() - write.started,
        earlier=(*write.earlier, replace(write, intent=Intent.UNJUDGED, earlier=())),
        is_reconstructed=True,
    )
