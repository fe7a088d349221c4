"""The one poller: it retrieves deferred work again and again, ever more rarely, until that work has moved on."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

from conformance.apis.lso.poll_schedule import Schedule
from conformance.clients import waiting
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Blocked, Suspended
from conformance.clients.waiting import Wait
from conformance.jsondata import ABSENT
from conformance.text import counted
from conformance.traffic.exchange import Exchange

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

_SECONDS_TO_START_HYPOTHESIS = 0.35
_MAX_PROMPTED_POLLS = 20
"""For one piece of work in one wait, however many events the Seller sends."""
_SECONDS_FOR_A_BURST = 0.03
"""One change brings several events, and they prompt one poll."""

_ERRORS_TO_GIVE_UP = 5
_OUTAGE_AS_SHARE_OF_TIMEOUT = 0.1
"""Polling gives up when so many polls in a row have failed, over so much of the time that it may wait."""


@dataclass(eq=False)
class Polled:
    """One piece of work in a wait."""

    id: str
    answers: list[Answer]
    """The work's own list, to which each poll that differs from the one before is added."""
    must_be_polled: bool
    """Whether it needs a poll even if its last answer shows that it has moved on."""
    polls_kept: int = 0
    unchanged_at: float | None = None
    """When a poll last showed the same as the one that was kept."""
    prompted_polls: int = 0
    errors_kept: int = 0
    errors_in_a_row: int = 0
    last_error: Answer | None = None
    failing_since: float = 0.0
    is_given_up: bool = False


class Poller:
    """One wait for some deferred work to leave the given states.

    It polls by a `Schedule`, and an event prompts a poll of the piece that it names. Only a poll that shows something
    new is kept, so a long wait takes no more memory than a short one.

    The wait is a step of the run. A resumed run takes its polls from the journal, and goes on only if it had not ended.
    """

    def __init__(
        self,
        client: ApiClient,
        operation: str,
        noun: str,
        states: Collection[str],
        listener: "Listener | None",
        unchanged_until: dict[Exchange, float],
    ) -> None:
        """For each poll that shows a change, `unchanged_until` gets the time of the last one that showed none."""
        self._unchanged_until = unchanged_until
        self._client = client
        self._session = client.session
        self._operation = operation
        self._noun = noun
        self._states = list(states)  # A wrong state may be an object, which cannot be looked up in a set.
        self._listener = listener
        self._step = self._session.next_step(client.standard, "wait")
        self._pieces: list[Polled] = []

    def run(self, pieces: Sequence[Polled], wait: Wait, seconds: float, *, is_race: bool, may_suspend: bool) -> bool:
        """Poll until every piece has moved on, and return whether they did before `wait` had lasted `seconds`.

        In a race the first polls follow quickly, since the state that is wanted may last only a moment. With
        `may_suspend`, a resumable run is suspended when the time is over.
        """
        journal = self._session.journal
        self._pieces = list(pieces)
        for piece in self._pieces:
            self._replay(piece)
        if journal.value(self._step) is not ABSENT:
            return bool(journal.value(self._step))

        is_suspending = may_suspend and self._session.settings.resumable
        is_race_over = is_race and wait.seconds >= seconds and not is_suspending
        if not is_race_over:
            self._poll_until(wait, seconds, Schedule(is_race=is_race))
        for piece in self._pieces:
            self._end_errors(piece, is_suspending)
        pending = self._pending()
        if pending and is_suspending:
            raise Suspended(self._client.standard.id, self._in_words(pending))
        journal.set_value(self._step, not pending)
        return not pending

    def _pending(self) -> list[Polled]:
        return [piece for piece in self._pieces if self._is_pending(piece)]

    def _is_pending(self, piece: Polled) -> bool:
        if piece.is_given_up:
            return False
        return piece.must_be_polled or piece.answers[-1].at("/state") in self._states

    def _in_words(self, pending: list[Polled]) -> str:
        """Such as "3 quotes that are still `acknowledged` or `inProgress`"."""
        last_states = [piece.answers[-1].at("/state") for piece in pending]
        states = " or ".join(f"`{state}`" for state in self._states if state in last_states) or "pending"
        verb = "is" if len(pending) == 1 else "are"
        return f"{counted(len(pending), self._noun)} that {verb} still {states}"

    # When to poll

    def _poll_until(self, wait: Wait, seconds: float, schedule: Schedule) -> None:
        if self._listener:
            self._listener.expect_events_about(piece.id for piece in self._pieces)
        self._poll(self._pending(), wait, seconds)
        is_last_round = wait.seconds >= seconds
        while (pending := self._pending()) and not is_last_round:
            wait.goes_on(counted(len(pending), f"deferred {self._noun}"))
            next_poll = schedule.next_poll(wait.seconds)
            is_last_round = next_poll.due_at >= seconds
            if prompted := self._pause_until(min(next_poll.due_at, seconds), pending, wait):
                is_last_round = False
                self._poll(prompted, wait, seconds)
            elif next_poll.is_spot_check and not is_last_round:
                self._poll(pending[-1:], wait, seconds)
                schedule.spot_check_is_done(has_finished=not self._is_pending(pending[-1]))
            else:
                self._poll(pending, wait, seconds)
                schedule.round_is_done()

    def _pause_until(self, due_at: float, pending: list[Polled], wait: Wait) -> list[Polled]:
        """Pause until `wait` has lasted so long. If events name some pieces before that, return those at once."""
        while wait.seconds < due_at:
            self._start_hypothesis(due_at - wait.seconds)
            waiting.clock.pause(due_at - wait.seconds, until=self._listener.next_news if self._listener else None)
            if prompted := self._prompted(pending):
                return prompted
        return []

    def _prompted(self, pending: list[Polled]) -> list[Polled]:
        if self._listener is None or not self._listener.next_news.done():
            return []
        waiting.clock.pause(_SECONDS_FOR_A_BURST)
        named_ids = self._listener.take_news()
        prompted = [piece for piece in pending if piece.id in named_ids and piece.prompted_polls < _MAX_PROMPTED_POLLS]
        for piece in prompted:
            piece.prompted_polls += 1
        return prompted

    def _start_hypothesis(self, seconds_to_spare: float) -> None:
        """That takes a moment, which costs nothing during a longer pause."""
        if self._session.settings.fuzz and seconds_to_spare >= _SECONDS_TO_START_HYPOTHESIS:
            from conformance.fuzz.examples import warm_up

            warm_up()

    # What to keep

    def _poll(self, pieces: list[Polled], wait: Wait, seconds: float) -> None:
        if not pieces:
            return
        asks = [Ask(self._operation, piece.id) for piece in pieces]
        for piece, exchange in zip(pieces, self._session.poll(self._client.standard, asks), strict=True):
            if exchange is None or exchange.is_refused:
                answer = self._client.adopt(exchange) if exchange else None
                self._session.stop_if_cut_short()
                self._client.answered([answer])  # It raises, with the reason.
            elif exchange.answer is None or exchange.is_in_doubt:
                self._note_error(piece, exchange, wait, seconds)
            else:
                piece.errors_in_a_row = 0
                self._keep_if_changed(piece, exchange)

    def _keep_if_changed(self, piece: Polled, poll: Exchange) -> None:
        last = piece.answers[-1].exchange
        if not piece.must_be_polled and _say_the_same(last, poll):
            piece.unchanged_at = poll.started
            self._session.wire.forget(poll)
            return
        key = self._key(piece, "poll", piece.polls_kept)
        if piece.unchanged_at is not None:
            self._session.journal.set_value(f"{key} unchanged until", piece.unchanged_at)
        self._session.journal.add_exchange(key, poll)
        self._add(piece, key, poll)

    def _add(self, piece: Polled, key: str, poll: Exchange) -> None:
        unchanged_until = self._session.journal.value(f"{key} unchanged until")
        if unchanged_until is not ABSENT:
            self._unchanged_until[poll] = unchanged_until
        piece.answers.append(self._client.adopt(poll))
        piece.polls_kept += 1
        piece.must_be_polled = False
        piece.unchanged_at = None

    def _note_error(self, piece: Polled, poll: Exchange, wait: Wait, seconds: float) -> None:
        """An error may pass, so the wait goes on. The first of a series is kept, for the rules and the HAR file."""
        if piece.errors_in_a_row == 0:
            piece.failing_since = wait.seconds
            self._session.journal.add_exchange(self._key(piece, "error", piece.errors_kept), poll)
            piece.errors_kept += 1
            piece.last_error = self._session.adopt(self._client.standard, poll, counts=False)
        else:
            self._session.wire.forget(poll)
        piece.errors_in_a_row += 1
        has_lasted = wait.seconds - piece.failing_since >= seconds * _OUTAGE_AS_SHARE_OF_TIMEOUT
        piece.is_given_up = piece.errors_in_a_row >= _ERRORS_TO_GIVE_UP and has_lasted

    def _end_errors(self, piece: Polled, is_suspending: bool) -> None:
        """Draw the consequence for a piece whose last poll failed."""
        error = piece.last_error
        if error is None or piece.errors_in_a_row == 0:
            return
        if is_suspending:
            got = error.exchange.failure or error.status
            raise Suspended(self._client.standard.id, f"an answer about a {self._noun}, whose last poll failed ({got})")
        if error.exchange.answer is None:
            raise Blocked(f"Polling a {self._noun} got no answer: {error.exchange.failure}.")
        if piece.errors_in_a_row > 1 or piece.must_be_polled:
            key = self._key(piece, "poll", piece.polls_kept)
            self._session.journal.add_exchange(key, error.exchange)
            self._add(piece, key, error.exchange)

    def _replay(self, piece: Polled) -> None:
        """Take the piece's polls of earlier processes from the journal."""
        session = self._session
        for number in count():
            error = session.journal.exchange(self._key(piece, "error", number))
            if error is None:
                break
            session.adopt(self._client.standard, error, counts=False)
            piece.errors_kept += 1
        while poll := session.journal.exchange(key := self._key(piece, "poll", piece.polls_kept)):
            self._add(piece, key, poll)

    def _key(self, piece: Polled, kind: str, number: int) -> str:
        return f"{self._step} for {self._pieces.index(piece) + 1} {kind} {number + 1}"


def _say_the_same(first: Exchange, second: Exchange) -> bool:
    if first.response is None or second.response is None:
        return False
    return first.response.status == second.response.status and first.response.body == second.response.body
