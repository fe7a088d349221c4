"""Chooses which of the run's own quotes to cancel and decline, in the right states and in the wrong ones."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from conformance import lanes
from conformance.aliases import keep
from conformance.apis.products.client import Work
from conformance.apis.products.expectations import answers_in
from conformance.apis.quote.client import QuoteClient, made_by_us
from conformance.apis.quote.names import (
    ANSWERED,
    APPROVED,
    ASKED_LEVEL,
    BUDGETARY,
    CANCEL,
    CLOSES,
    COMPLETED,
    DECLINE,
    DRAFT,
    FIRM,
    IN_PROGRESS,
    NAMES,
    UNFINISHED,
)
from conformance.apis.quote.rules.states import logged_states
from conformance.apis.quote.trial import Trial as Trial
from conformance.clients import waiting
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.clients.waiting import Wait
from conformance.clients.write_gate import is_lost
from conformance.jsondata import JsonObject
from conformance.traffic.exchange import Intent

_TRIES = 3
"""How many quotes are made in the hope of cancelling one in time."""
_RACE_SECONDS = 2
"""How long other APIs' scenarios are held up, so that a quick Seller's quote can be caught in progress."""
_MANY_ITEMS = 10
_MARGIN = 1.25
"""A cancelled quote is retrieved again after this many times as long as the slowest quote took."""

_ROWS_OF_THE_TRIALS = ("R53", "R54", "UC4", "UC5", "CR3")

_Steps = Iterator[str]
"""The names of the steps that create a group's quotes: "cancel-1", "cancel-2"..."""


def _steps_of(group: str) -> _Steps:
    return (f"{group}-{number}" for number in count(1))


def _passed_through(work: Work, states: tuple[str, ...]) -> bool:
    """Whether the quote was seen in one of `states`, or has one of them in its `stateChange`."""
    for answer in work.answers:
        if any(state in states for state in (answer.at("/state"), *logged_states(answer.json))):
            return True
    return False


def _seconds_to_complete(work: Work) -> float:
    """From the create to the first answer that showed the quote completed. Zero if none did."""
    for answer in work.answers:
        if answer.at("/state") in COMPLETED:
            return answer.exchange.started - work.first.exchange.started
    return 0


@dataclass
class _StoredGroup:
    """The trials of one group, and what stopped it, if anything did."""

    trials: list[Trial] = field(default_factory=list)
    obstacle: str = ""


class _SpareQuote(NamedTuple):
    """A quote that was created ahead of its trial. `work` is None if the create failed or was held back."""

    case: JsonObject
    work: Work | None


@dataclass
class Trials:
    """The run's cancels and declines. They come in named groups, and each group is made only once in a run."""

    seller: QuoteClient
    obstacles: dict[str, str] = field(default_factory=dict)
    """By operation, why a trial of it could not be made."""
    _waited_in_vain: set[str] = field(default_factory=set)
    """The operations that the Seller accepted and did not carry out in time. The run waits for each only once."""
    _made_ahead: list[_SpareQuote] = field(default_factory=list)

    def early(self) -> list[Trial]:
        """The trials that come before the target's cases.

        The limits keep room for the cases anyway, and while those are awaited, a cancel has time to show if it holds.
        """
        if self.seller.session.settings.dry_run:
            self._list_the_creates()
            raise Unexamined("This is a dry run.")
        declines = self._once("first-decline", DECLINE, self._decline_an_immediate_quote)
        return declines + self._once("cancel", CANCEL, self._close_quotes_in_progress)

    def all(self) -> list[Trial]:
        """Every trial of the run. The later ones use the quotes that the cases left."""
        early = self.early()
        works = [work for work in self.seller.works() if made_by_us(work.first.exchange)]
        trials = early + self._once("draft", CANCEL, lambda steps: self._cancel_a_draft(steps, early, works))
        trials += self._once("late-cancel", CANCEL, lambda _: self._close_in_wrong_states(CANCEL, [*works, *early]))
        trials += self._once("decline", DECLINE, lambda _: self._decline_in_every_state(works, early))
        return trials + self._once("second-look", CANCEL, lambda _: self._retrieve_again(trials, works))

    def to_catch_up(self, number: int) -> list[Trial]:
        """Two more quotes, made and declined, for a resumed run whose listener was down when the others changed."""
        return self._once(f"catch-up-{number}", DECLINE, self._decline_an_immediate_and_a_deferred_quote)

    def _once(self, group: str, operation: str, make: Callable[[_Steps], Iterator[Trial]]) -> list[Trial]:
        """The trials that `make` yields. Only the first scenario to ask for the group sends anything."""
        with self.seller.session.store("trials-mef115") as groups:
            if group not in groups:
                groups[group] = _StoredGroup()
                try:
                    for trial in make(_steps_of(group)):
                        groups[group].trials.append(trial)
                except Blocked as error:
                    groups[group].obstacle = str(error)
            stored: _StoredGroup = groups[group]
        if stored.obstacle:
            self.obstacles[operation] = stored.obstacle
        for answer in answers_in(stored.trials):
            self.seller.adopt(answer.exchange)  # So that it counts for this scenario too.
        return list(stored.trials)

    def _list_the_creates(self) -> None:
        """For a dry run: the creates that a Seller gets when every cancel comes in time."""
        steps = _steps_of("dry-run")
        firm = self._cases(FIRM)[:1]
        budgetary = self._cases(BUDGETARY)[:1]
        if firm:
            self._create(firm[0], steps, instant=True)
        if self.seller.data.deferred:
            # A firm quote is cancelled in progress, another declined in progress, and a third cancelled as a draft.
            for case in (*firm, *firm, *firm, *budgetary):
                self._create(case, steps)

    # The groups

    def _decline_an_immediate_quote(self, steps: _Steps) -> Iterator[Trial]:
        """Ask again for a case that was approved at once, and decline the new quote."""
        approved_items = [
            answer.exchange.request.json[NAMES.items]
            for answer in self.seller.start_instant_work()
            if answer and answer.at("/state") in APPROVED
        ]
        cases = [case for case in self._cases(FIRM) if case[NAMES.items] in approved_items]
        if cases and (work := self._create(cases[0], steps, instant=True)):
            yield self._close(work, DECLINE, APPROVED)

    def _decline_an_immediate_and_a_deferred_quote(self, steps: _Steps) -> Iterator[Trial]:
        yield from self._decline_an_immediate_quote(steps)
        cases = self._cases(FIRM, BUDGETARY)
        if cases and (work := self._create(cases[0], steps)):
            self.seller.poll_to_the_end(work, may_suspend=False)
            yield self._close(work, DECLINE, APPROVED)

    def _close_quotes_in_progress(self, steps: _Steps) -> Iterator[Trial]:
        if self.seller.data.deferred:
            yield from self._cancel_at_each_level_and_decline_one(steps)
        # Spare quotes that no trial needed are still the run's, and their answers are judged.
        for spare in self._made_ahead:
            if spare.work:
                yield Trial.not_sent(spare.work)

    def _cancel_at_each_level_and_decline_one(self, steps: _Steps) -> Iterator[Trial]:
        """Cancel a firm and a budgetary quote in progress. Then decline one in progress, which is the wrong state."""
        caught_case: JsonObject | None = None
        for level in (FIRM, BUDGETARY):
            cases = self._cases(level)
            upcoming = [*self._cases(BUDGETARY)[:1], *cases[:1]] if level == FIRM else []
            tries = 1 if caught_case else _TRIES
            for _ in range(tries):
                trial = self._catch(cases[0], steps, CANCEL, IN_PROGRESS, upcoming) if cases else None
                if trial is None:
                    break
                yield trial
                if trial.is_decisive:
                    caught_case = caught_case or cases[0]
                    break
                if self.seller.is_pending(trial.last):
                    return  # Our wait ended, and so would the next.
                # A quote that was too quick is tried anew. A case that is never in progress gives way to the next.
                if not _passed_through(trial, IN_PROGRESS):
                    cases = cases[1:]
        if caught_case and (trial := self._catch(caught_case, steps, DECLINE, IN_PROGRESS)):
            yield trial

    def _cancel_a_draft(self, steps: _Steps, early: list[Trial], works: list[Work]) -> Iterator[Trial]:
        """Cancel a quote in the state `inProgress.draft`, if some case is known to pass through it."""
        is_done = any(trial.operation == CANCEL and trial.state_before == DRAFT for trial in early)
        if is_done or not self.seller.data.deferred:
            return
        drafted_items = [work.sent[NAMES.items] for work in works if _passed_through(work, (DRAFT,))]
        cases = [case for case in self._cases(FIRM) if case[NAMES.items] in drafted_items]
        if cases and (trial := self._catch(cases[0], steps, CANCEL, (DRAFT,))):
            yield trial

    def _close_in_wrong_states(self, operation: str, works: list[Work]) -> Iterator[Trial]:
        """Try the operation on one quote in each completed state that does not allow it."""
        if operation == CANCEL and not self.seller.data.deferred:
            return
        allowed_in, result = CLOSES[operation]
        for state in COMPLETED:
            if state in (*allowed_in, result):
                continue
            in_this_state = [work for work in works if work.last.at("/state") == state]
            if in_this_state:
                yield self._close(self._retrieved_anew(in_this_state[0]), operation, (state,))

    def _decline_in_every_state(self, works: list[Work], early: list[Trial]) -> Iterator[Trial]:
        """Decline an immediate and a deferred quote in each approved state, and then quotes in the wrong states."""
        one_of_each_kind = {}
        for work in works:
            state = work.last.at("/state")
            if state in APPROVED:
                one_of_each_kind[state, work.was_deferred] = work
        for work in one_of_each_kind.values():
            yield self._close(self._retrieved_anew(work), DECLINE, APPROVED)
        yield from self._close_in_wrong_states(DECLINE, [*works, *early])

    def _retrieve_again(self, trials: list[Trial], works: list[Work]) -> Iterator[Trial]:
        """Retrieve closed and unfinished quotes again later, in case the Seller priced a cancelled one after all."""
        cancels = [trial for trial in trials if trial.operation == CANCEL and trial.is_decisive]
        if cancels:
            slowest = max((_seconds_to_complete(work) for work in works), default=0)
            would_be_priced_by = cancels[0].first.exchange.started + _MARGIN * slowest
            waiting.clock.pause(min(would_be_priced_by - time.time(), self.seller.data.deferred_timeout))
        again = []
        for trial in trials:
            was_accepted = trial.operation and trial.answer.succeeded
            if was_accepted or self.seller.is_pending(trial.last):
                again.append(Trial([trial.first], trial.was_deferred))
        self.seller.poll_to_the_end(*again)
        yield from again

    # Getting a quote into the wanted state

    def _close(self, work: Work, operation: str, states: tuple[str, ...]) -> Trial:
        """Send the cancel or decline if the quote was last seen in one of `states`, and wait for its effect."""
        state = work.last.at("/state")
        if not work.last.succeeded or state not in states:
            return Trial.not_sent(work)
        # The reason is optional. It is left out only where a refusal is right anyway.
        answer = self.seller.close(operation, work.first.exchange, with_reason=state != ANSWERED)
        if answer is None:
            raise Blocked(f"`{operation}` got no answer: it was not sent.")
        if is_lost(answer.exchange):
            return Trial.not_sent(Work([*work.answers, self.seller.retrieve(work.id)], work.was_deferred))
        if answer.exchange.answer is None:
            raise Blocked(f"`{operation}` got no answer: {answer.exchange.failure}.")
        answers = [*work.answers, answer, self.seller.retrieve(work.id)]
        trial = Trial(answers, work.was_deferred, operation, answer_index=len(work.answers))
        if trial.is_in_right_state and answer.succeeded and operation not in self._waited_in_vain:
            timeout = self.seller.data.notification_timeout
            wait = Wait("notificationTimeout", timeout)
            if not self.seller.poll_while_in(CLOSES[operation].allowed_in, trial, wait, timeout):
                self._waited_in_vain.add(operation)
        return trial

    def _cases(self, *levels: str) -> list[JsonObject]:
        """The `match` cases at these levels: firm ones first, then those with the most items, short of very many."""

        def preference(case: JsonObject) -> tuple[bool, bool, int]:
            items = len(case[NAMES.items])
            return case[ASKED_LEVEL] != FIRM, items > _MANY_ITEMS, -items

        return sorted((case for level in levels for case in self.seller.data.matches_at(level)), key=preference)

    def _create(self, case: JsonObject, steps: _Steps, *, instant: bool = False) -> Work | None:
        """A new quote for the case. None if the create was held back, or made no quote of ours."""
        ask = self.seller.ask_in_step(case, next(steps), instant=instant)
        (answer,) = self.seller.create_all([ask], Intent.SCRIPTED)
        if answer and made_by_us(answer.exchange):
            return self.seller.work_from([answer])
        if answer is None and self.seller.data.deferred:
            self.seller.withhold(self.seller.why_not_created(deferrable=not instant), *_ROWS_OF_THE_TRIALS)
        return None

    def _retrieved_anew(self, work: Work) -> Work:
        return Work([work.first, self.seller.retrieve(work.id)], work.was_deferred)

    def _catch(
        self,
        case: JsonObject,
        steps: _Steps,
        operation: str,
        states: tuple[str, ...],
        upcoming: Sequence[JsonObject] = (),
    ) -> Trial | None:
        """Get a quote for the case, poll it until it reaches one of `states`, and cancel or decline it at once.

        If the Seller is slow, quotes for the `upcoming` cases are created meanwhile, so that all wait together.
        """
        earlier_states = tuple(state for state in UNFINISHED if state not in states)
        timeout = self.seller.data.deferred_timeout
        wait = Wait("deferredTimeout", timeout)
        spare = self._take_spare(case)
        with lanes.running_alone(0 if spare else _RACE_SECONDS):
            work = self._retrieved_anew(spare) if spare else self._create(case, steps)
            if work is None:
                return None
            if not self.seller.poll_while_in(earlier_states, work, wait, min(_RACE_SECONDS, timeout)):
                self._create_spares(upcoming, steps)
                self.seller.poll_while_in(earlier_states, work, wait, timeout, may_suspend=True)
            return self._close(work, operation, states)

    def _create_spares(self, cases: Sequence[JsonObject], steps: _Steps) -> None:
        for case in cases:
            if not any(spare.case == case for spare in self._made_ahead):
                self._made_ahead.append(_SpareQuote(case, self._create(case, steps)))

    def _take_spare(self, case: JsonObject) -> Work | None:
        for index, spare in enumerate(self._made_ahead):
            if spare.case == case:
                return self._made_ahead.pop(index).work
        return None


keep(__name__)
