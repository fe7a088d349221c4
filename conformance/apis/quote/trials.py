"""Cancelling and declining this run's own quotes, in the right states and the wrong ones. Each trial happens once."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count

from conformance import lanes
from conformance.apis.products.client import Work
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
    WORKING,
)
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.clients.waiting import Wait
from conformance.jsondata import Json, JsonObject
from conformance.traffic.exchange import Exchange, Intent

_TRIES = 3
_RACE_SECONDS = 2
_FIRST_TURNS = {"first decline": 400, "cancels": 410, "draft": 430, "stand-in 1": 440, "stand-in 2": 450}
"""A turn picks the due date, which keeps a request apart from the others for its case."""


@dataclass(frozen=True)
class Trial(Work):
    """A create and its retrievals, among which is the answer to one cancel or decline, unless that was never sent."""

    act: str = ""
    at: int = 0

    @property
    def answer(self) -> Answer:
        return self.answers[self.at]

    @property
    def was(self) -> Json:
        return self.answers[self.at - 1].at("/state") if self.act else None

    @property
    def after(self) -> list[Json]:
        """The states that were seen afterwards."""
        return [each.at("/state") for each in self.answers[self.at + 1 :] if each.succeeded and self.act]

    @property
    def is_fitting(self) -> bool:
        return bool(self.act) and self.was in CLOSES[self.act][0]

    @property
    def is_decisive(self) -> bool:
        """It came in the right state, and lost no race."""
        return self.is_fitting and any(each in (*CLOSES[self.act][0], CLOSES[self.act][1]) for each in self.after[:1])


@dataclass
class Trials:
    seller: QuoteClient
    obstacles: dict[str, str] = field(default_factory=dict)
    """By operation, why a trial of it could not be made."""
    _waited_in_vain: set[str] = field(default_factory=set)
    _made_ahead: dict[str, Work | None] = field(default_factory=dict)

    def early(self) -> list[Trial]:
        """Before the cases: the limits keep room for those, and while they are awaited a cancel shows if it holds."""
        if self.seller.session.settings.dry_run:
            raise self._list_the_creates()
        return [
            *self._once("first decline", DECLINE, self._decline_at_once),
            *self._once("cancels", CANCEL, lambda turns: chain(self._cancels(turns), self._unused())),
        ]

    def all(self) -> list[Trial]:
        early = self.early()
        works = [work for work in self.seller.works() if made_by_us(work.first.exchange)]
        trials = [*early, *self._once("draft", CANCEL, lambda turns: self._cancel_a_draft(turns, early, works))]
        trials += self._once("late cancels", CANCEL, lambda _: self._in_wrong_states(CANCEL, [*works, *early]))
        trials += self._once("declines", DECLINE, lambda _: self._declines(works, early))
        return trials + self._once("second look", CANCEL, lambda _: self._look_again(trials, works))

    def stand_in(self, number: int) -> list[Trial]:
        """For a subscriber that came after another worker had done the run's work."""

        def make(turns: Iterator[int]) -> Iterator[Trial]:
            yield from self._decline_at_once(turns)
            for case in self._cases()[:1]:
                if work := self._create(case, turns):
                    self.seller.poll_to_the_end(work)
                    yield self._close(work, DECLINE, APPROVED)

        return self._once(f"stand-in {number}", DECLINE, make)

    def _once(self, name: str, act: str, make: Callable[[Iterator[int]], Iterator[Trial]]) -> list[Trial]:
        with self.seller.session.store("trials-mef115") as done:
            if name not in done:
                made: list[tuple[list[Exchange], bool, str, int]] = []
                done[name] = made, ""
                try:
                    for each in make(count(_FIRST_TURNS.get(name, 0))):
                        made.append(([one.exchange for one in each.answers], each.was_deferred, each.act, each.at))
                except Blocked as error:
                    done[name] = made, str(error)
            stored, obstacle = done[name]
        self.obstacles |= {act: obstacle} if obstacle else {}
        return [Trial(list(map(self.seller.adopt, exchanges)), *rest) for exchanges, *rest in stored]

    # The trials

    def _cases(self, *levels: str) -> list[JsonObject]:
        """Firm first, and then those with the most items."""
        cases = [case for level in levels or (FIRM, BUDGETARY) for case in self.seller.data.matches_at(level)]
        return sorted(cases, key=lambda case: (case[ASKED_LEVEL] != FIRM, -len(case[NAMES.items])))

    def _list_the_creates(self) -> Unexamined:
        """For a dry run: those that a Seller gets when no race is lost."""
        firm, turns = self._cases(FIRM)[:1], count(_FIRST_TURNS["first decline"])
        for case in firm:
            self._create(case, turns, instant=True)
        for case in (firm * 3 + self._cases(BUDGETARY)[:1]) * self.seller.data.deferred:
            self._create(case, turns)
        return Unexamined("This is a dry run.")

    def _decline_at_once(self, turns: Iterator[int]) -> Iterator[Trial]:
        approved = [each for each in self.seller.start_instant_work() if each and each.at("/state") in APPROVED]
        sent = [each.exchange.request.json[NAMES.items] for each in approved]
        for case in [case for case in self._cases(FIRM) if case[NAMES.items] in sent][:1]:
            if work := self._create(case, turns, instant=True):
                yield self._close(work, DECLINE, APPROVED)

    def _cancels(self, turns: Iterator[int]) -> Iterator[Trial]:
        """One at each level. A lost race calls for a new quote, and an immediate answer for another case."""
        caught: list[JsonObject] = []
        for level in (FIRM, BUDGETARY) if self.seller.data.deferred else ():
            cases = self._cases(level)
            ahead = [*self._cases(BUDGETARY)[:1], *cases[:1]] if level == FIRM else []
            for _ in range(1 if caught else _TRIES):
                if not cases or not (trial := self._catch(cases[0], turns, CANCEL, IN_PROGRESS, ahead)):
                    break
                yield trial
                if trial.is_decisive:
                    caught.append(cases[0])
                    break
                if self.seller.is_pending(trial.last):
                    return  # Our wait ended, and so would the next.
                cases = cases if trial.act or WORKING in repr(trial.last.at("/stateChange")) else cases[1:]
        if caught and (trial := self._catch(caught[0], turns, DECLINE, IN_PROGRESS)):
            yield trial

    def _unused(self) -> Iterator[Trial]:
        yield from (Trial(each.answers, each.was_deferred) for each in self._made_ahead.values() if each)

    def _cancel_a_draft(self, turns: Iterator[int], early: list[Trial], works: list[Work]) -> Iterator[Trial]:
        drafted = [work.sent[NAMES.items] for work in works if any(DRAFT in repr(each.json) for each in work.answers)]
        cases = [case for case in self._cases(FIRM) if case[NAMES.items] in drafted] * self.seller.data.deferred
        is_done = any((each.act, each.was) == (CANCEL, DRAFT) for each in early)
        if cases and not is_done and (trial := self._catch(cases[0], turns, CANCEL, (DRAFT,))):
            yield trial

    def _in_wrong_states(self, act: str, works: list[Work]) -> Iterator[Trial]:
        right, result = CLOSES[act]
        for state in (each for each in COMPLETED if each not in (*right, result)):
            found = [work for work in works if work.last.at("/state") == state]
            if found and (act == DECLINE or self.seller.data.deferred):
                yield self._close(self._looked_at(found[0]), act, (state,))

    def _declines(self, works: list[Work], early: list[Trial]) -> Iterator[Trial]:
        approved = [work for work in works if work.last.at("/state") in APPROVED]
        for work in {(work.last.at("/state"), work.was_deferred): work for work in approved}.values():
            yield self._close(self._looked_at(work), DECLINE, APPROVED)
        yield from self._in_wrong_states(DECLINE, [*works, *early])

    def _look_again(self, trials: list[Trial], works: list[Work]) -> Iterator[Trial]:
        """Work that a cancel failed to stop ends when its like does."""
        ended = [(work, each) for work in works for each in work.answers if each.at("/state") in COMPLETED]
        lasted = {work.id: each.exchange.started - work.first.exchange.started for work, each in reversed(ended)}
        first = [each.first.exchange.started for each in trials if each.is_decisive and each.act == CANCEL][:1]
        for started in first:
            lanes.pause(max(0.0, started + 1.25 * max(lasted.values(), default=0) - time.time()))
        accepted = [each for each in trials if each.act and each.answer.succeeded]
        again = [
            Trial([each.first], each.was_deferred)
            for each in trials
            if each in accepted or self.seller.is_pending(each.last)
        ]
        self.seller.poll_to_the_end(*again)
        yield from again

    # Their steps

    def _create(self, case: JsonObject, turns: Iterator[int], *, instant: bool = False) -> Work | None:
        ask = self.seller.ask_deferrable(case, next(turns))
        (answer,) = self.seller.create_all([replace(ask, body=ask.body | {NAMES.instant: instant})], Intent.SCRIPTED)
        return Work([answer], self.seller.is_pending(answer)) if answer and made_by_us(answer.exchange) else None

    def _looked_at(self, work: Work) -> Work:
        return Work([work.first, self.seller.retrieve(work.id)], work.was_deferred)

    def _poll(self, work: Work, states: tuple[str, ...], wait: Wait, seconds: float) -> bool:
        """Whether it left `states` in time. Quickly at first, since a quote may be in progress for only a moment."""
        while work.last.at("/state") in states:
            if (waited := wait.seconds) >= seconds:
                return False
            wait.goes_on("a quote to move on")
            lanes.pause(min(max(0.005, waited / 4), 5, seconds - waited))
            work.answers.append(self.seller.retrieve(work.id))
        return True

    def _catch(
        self,
        case: JsonObject,
        turns: Iterator[int],
        act: str,
        states: tuple[str, ...],
        ahead: Sequence[JsonObject] = (),
    ) -> Trial | None:
        """If the Seller is slow, the quotes for the trials `ahead` are made meanwhile, and so wait with this one."""
        earlier, patience = tuple(each for each in UNFINISHED if each not in states), self.seller.data.deferred_timeout
        wait = Wait("deferredTimeout", patience)
        made = self._made_ahead.pop(repr(case), None)
        with lanes.hurrying(0 if made else _RACE_SECONDS):
            if not (work := self._looked_at(made) if made else self._create(case, turns)):
                return None
            if not self._poll(work, earlier, wait, min(_RACE_SECONDS, patience)):
                for each in (each for each in ahead if repr(each) not in self._made_ahead):
                    self._made_ahead[repr(each)] = self._create(each, turns)
                self._poll(work, earlier, wait, patience)
            return self._close(work, act, states)

    def _close(self, work: Work, act: str, states: tuple[str, ...]) -> Trial:
        if not work.last.succeeded or work.last.at("/state") not in states:
            return Trial(work.answers, work.was_deferred)
        # The reason is optional. It is left out only where a refusal is right anyway.
        answer = self.seller.close(act, work.first.exchange, with_reason=work.last.at("/state") != ANSWERED)
        if answer is None or answer.exchange.answer is None:
            raise Blocked(f"`{act}` got no answer: {answer.exchange.failure if answer else 'it was not sent'}.")
        trial = Trial([*work.answers, answer, self.seller.retrieve(work.id)], work.was_deferred, act, len(work.answers))
        if trial.is_fitting and answer.succeeded and act not in self._waited_in_vain:
            patience = self.seller.data.notification_timeout
            took_effect = self._poll(trial, CLOSES[act][0], Wait("notificationTimeout", patience), patience)
            self._waited_in_vain |= set() if took_effect else {act}
        return trial
