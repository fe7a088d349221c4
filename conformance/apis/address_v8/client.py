"""The client for Address v8: validating an address, at once or deferred.

A deferred validation may cost the Seller a person's time. So each case is sent once in a run, within
`limits.deferrals`, and its exchanges are kept in the session's store, where every scenario reads them.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import ClassVar, cast

from conformance.aliases import keep
from conformance.apis.address_v8.cases import AddressV8Cases
from conformance.apis.address_v8.options import Options
from conformance.apis.address_v8.rules.validations import INSTANT, POLL, STATES
from conformance.apis.lso.deferral import Followed, Polling
from conformance.apis.lso.events import Due
from conformance.apis.lso.hub import Subscribing
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.lawful import kinds_in
from conformance.apis.places.rules.answers import SUBMITTED
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import LeftBehind, Refused, Unexamined
from conformance.clients.write_gate import is_lost
from conformance.fuzz.sweep import with_awkward_text
from conformance.jsondata import Json, JsonObject, value_at
from conformance.probing.form import Form, Variant
from conformance.text import counted
from conformance.traffic.exchange import Exchange, Intent

FINAL_STATES = ("ready", "rejected")
NEVER_DEFERRED = "The Seller answered every case at once. Give a `match` case that it defers, or set `deferred: false`."

STATE_EVENT = "geographicAddressValidationStateChangeEvent"

_STORE = "deferrals"
_Stored = dict[str, list[Exchange]]
"""For each case, by `_key_of`: the request that allowed deferring, and then each poll."""
_NOT_REPEATED = "A validation cannot be looked up without its id, so it was not sent again."
_MAX_UNANSWERED = 2
"""If this many deferrable requests get no answer before any gets one, no more are sent."""


def _key_of(case: JsonObject) -> str:
    return json.dumps(case)


def _was_deferred(request: Exchange) -> bool:
    return request.answer is not None and value_at(request.answer.json, "/state") in STATES.unfinished


class AnswerLost(Unexamined):
    """The answer to a case's deferrable request was lost. The request cannot be looked up, and is not repeated."""


class Deferral(Followed[PlaceAnswer]):
    """A validation that the Seller may have deferred: its first answer, and any polls."""

    @property
    def was_deferred(self) -> bool:
        return self.first.succeeded and (self.first.status == 201 or self.first.at("/state") not in FINAL_STATES)


class AddressV8Client(AddressV8Cases, Polling[PlaceAnswer], Subscribing[PlaceAnswer]):
    """The `seller` fixture of the Address v8 scenarios."""

    data: Options
    poll = POLL
    states = STATES
    noun = "validation"
    envelope: ClassVar[JsonObject] = {INSTANT: True}
    at_once: ClassVar[JsonObject] = {INSTANT: True}

    # Validating

    def validate_at_once(self, address: JsonObject, *, fresh: bool = False) -> PlaceAnswer:
        """The answer to a request that forbids the Seller to defer."""
        return self.send(replace(self.ask_for(address), fresh=fresh))

    def validate(self, address: JsonObject) -> PlaceAnswer:
        """The result, by whichever way the Seller gives it. One that can only defer refuses an instant request."""
        answer = self.validate_at_once(address)
        may_need_to_defer = answer.status in (422, 501) or (not answer.succeeded and self.only_defers())
        if self.data.deferred and may_need_to_defer and "tooManyRecords" not in answer.error_codes:
            return self.finished(self.validate_deferrable(address))
        return self.finished(self.follow(answer))

    def follow(self, first: PlaceAnswer) -> Deferral:
        """An answer, with its polls if the Seller deferred it."""
        deferral = Deferral([first])
        if deferral.was_deferred:
            self.poll_to_the_end(deferral)
        return deferral

    def validate_deferrable(self, address: JsonObject, *, fresh: bool = False) -> Deferral:
        """Allow the Seller to defer, and poll if it does. The first of the target's cases takes the others along."""
        is_targets_case = self.data.deferred and not fresh and address in self.cases_to_defer(every=True)
        cases = self.cases_to_defer() if is_targets_case else [address]
        if address not in cases:
            limit = self.session.target.limits.deferrals
            raise Unexamined(f"The case was not sent, because `limits.deferrals` ({limit}) leaves no room for it.")
        deferrals = self.validate_all_deferrable(cases, fresh=fresh, wanted=[address])
        if not deferrals and self._was_lost(address):
            raise AnswerLost(f"The answer to its deferrable request was lost. {_NOT_REPEATED}")
        if not deferrals:
            raise Refused("A request that allowed deferring was refused. Check any firewall, and `auth.scope`.")
        return deferrals[0]

    def validate_all_deferrable(
        self, cases: list[JsonObject], *, fresh: bool = False, wanted: list[JsonObject] | None = None
    ) -> list[Deferral]:
        """Allow the Seller to defer each of `cases`, poll, and return the deferrals of `wanted` (by default, all).

        Any validation that was started earlier is polled along with them, so that the run waits only once.
        """
        with self.session.store(_STORE) as stored:
            self._start(stored, cases, fresh=fresh)
            self._poll_unpolled(stored)
            return self._read(stored, wanted or cases)

    def _started(self, wanted: list[JsonObject]) -> list[Deferral]:
        """The deferrals of some of the target's cases, without waiting for them. All its cases start together."""
        with self.session.store(_STORE) as stored:
            self._start(stored, self.cases_to_defer())
            return self._read(stored, wanted)

    def _start(self, stored: _Stored, cases: list[JsonObject], *, fresh: bool = False) -> None:
        """Send a deferrable request for each case that has had none, or with `fresh` for every case.

        They go one at a time until one is answered, since a whole batch without answers would stop the run.
        """
        targets_cases = self.cases_to_defer(every=True)

        def intent_of(case: JsonObject) -> Intent:
            return Intent.SCRIPTED if fresh or case in targets_cases else Intent.GENERATED

        distinct = {_key_of(case): case for case in cases}
        unsent = [case for key, case in distinct.items() if fresh or key not in stored]
        while unsent:
            requests = [exchanges[0] for exchanges in stored.values() if not is_lost(exchanges[0])]
            any_was_answered = any(request.answer for request in requests)
            if not any_was_answered and len(requests) >= _MAX_UNANSWERED:
                self.answered([self.adopt(requests[0])])  # Raises, and says why that request got no answer.
            # A batch has one intent, so it ends where the intent changes.
            intent, same_intent = next(groupby(unsent, intent_of))
            batch = list(same_intent) if any_was_answered else unsent[:1]
            asks = [replace(self.ask_with(case, {INSTANT: False}), creates=True) for case in batch]
            for case, answer in zip(batch, self._attempt_all(asks, intent), strict=True):
                if answer:
                    stored[_key_of(case)] = [answer.exchange]
            unsent = unsent[len(batch) :]

    def _poll_unpolled(self, stored: _Stored) -> None:
        """Poll each deferred validation that has not been polled yet. The polls are stored, however this ends."""
        unpolled = {}
        for key, (request, *polls) in stored.items():
            if request.answer and not polls:
                first = self.session.adopt(self.standard, request, counts=False)
                unpolled[key] = Deferral([cast(PlaceAnswer, first)])
        deferred = [deferral for deferral in unpolled.values() if deferral.was_deferred]
        try:
            self.poll_to_the_end(*deferred)
        finally:
            for key, deferral in unpolled.items():
                stored[key] = [answer.exchange for answer in deferral.answers]

    def _read(self, stored: _Stored, cases: list[JsonObject]) -> list[Deferral]:
        """The deferrals of those cases that were sent. Their exchanges count for this scenario."""
        deferrals = []
        for case in cases:
            exchanges = stored.get(_key_of(case))
            if not exchanges:
                continue
            request = exchanges[0]
            # A generated request may go unanswered without spoiling anything.
            if request.answer or (request.intent is Intent.SCRIPTED and not is_lost(request)):
                answers = [self.adopt(exchange) for exchange in exchanges]
                deferrals.append(Deferral(self.answered(answers)))
        return deferrals

    def _was_lost(self, case: JsonObject) -> bool:
        with self.session.store(_STORE) as stored:
            return _key_of(case) in stored and is_lost(stored[_key_of(case)][0])

    def defer_one_more(self) -> list[Deferral]:
        """One more validation, polled for as long as the run may wait, if `limits.deferrals` leaves room for it."""
        with self.session.store(_STORE) as stored:
            requests = [exchanges[0] for exchanges in stored.values()]
        used = [request for request in requests if request.is_in_doubt or _was_deferred(request)]
        forms = self._forms_to_vary()
        if not forms or len(used) >= self.session.target.limits.deferrals:
            return []
        case = forms[0].variant(forms[0].fullest).case
        ask = replace(self.ask_with(case, {INSTANT: False}), creates=True)
        (answer,) = self.try_all([ask], Intent.GENERATED)
        if answer is None or not Deferral([answer]).was_deferred:
            return []
        deferral = Deferral([answer])
        self.poll_to_the_end(deferral, may_suspend=False)
        return [deferral]

    # Events and clean-up

    def due_events(self, work: Deferral) -> Iterator[Due[Deferral]]:
        """One for each state that a validation has entered. On the way to `ready` it must have been in progress."""
        for earlier, later, unchanged_until in self.answer_pairs(work):
            old_state = earlier.at("/state")
            entered = [later.at("/state")]
            if old_state == "acknowledged" and entered == ["ready"]:
                entered.insert(0, "inProgress")
            for state in entered:
                if state != old_state and state in list(STATES.later):
                    yield Due(
                        work,
                        STATE_EVENT,
                        cause=work.first,
                        shown=later,
                        what=f"a validation that became `{state}`",
                        old_state=old_state,
                        new_state=state,
                        unchanged_until=unchanged_until,
                        reports_state=True,
                    )

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        """A validation ends by itself, and none can be cancelled. So those that are under way are only named."""
        yield from super().left_behind(exchanges)
        states: dict[str, Json] = {}
        lost = 0
        for exchange in exchanges:
            operation = self.operation_of(exchange)
            is_deferrable = value_at(exchange.request.json, f"/{INSTANT}") is False
            if operation == self.standard.case_operation and is_deferrable and is_lost(exchange):
                lost += 1
            elif operation in (self.standard.case_operation, POLL) and exchange.answer:
                body = exchange.answer.json
                if isinstance(value_at(body, "/id"), str):
                    states[body["id"]] = value_at(body, "/state")
        if pending := [name for name, state in states.items() if state in STATES.unfinished]:
            note = f"{self.standard.id}: still under way when last polled: {counted(len(pending), 'validation')}"
            yield LeftBehind(f"{note} ({', '.join(pending)}).", is_open=False)
        if lost:
            note = f"{self.standard.id}: the answer was lost to {counted(lost, 'deferrable request')}. {_NOT_REPEATED}"
            yield LeftBehind(f"{note} Such a case was judged by its instant request alone.", is_open=False)

    # Choosing what to defer

    def cases_to_defer(self, *, every: bool = False) -> list[JsonObject]:
        """The target's cases that are sent as deferrable requests, one of each kind first. With `every`, all of them.

        Up to half of `limits.deferrals` is left for `rich_cases`, unless the Seller only defers: then no case can be
        validated in any other way.
        """
        cases = []
        first_of_kind: dict[object, JsonObject] = {}
        for outcome in self.standard.cases:
            for case in self.data.cases(outcome):
                cases.append(case)
                # `match` cases are of different kinds when they use different representations.
                kind = kinds_in(case) if outcome == "match" else outcome
                first_of_kind.setdefault(kind, case)
        firsts = [case for case in cases if case in first_of_kind.values()]
        ordered = firsts + [case for case in cases if case not in firsts]
        if every:
            return ordered
        limit = self.session.target.limits.deferrals
        if self.only_defers():
            return ordered[:limit]
        share = max(len(first_of_kind), limit // 2)
        return ordered[: min(limit, share)]

    def deferrable_case(self) -> JsonObject:
        """A case that the Seller really defers. A Seller that can defer is still free to answer any case at once."""
        self.require_deferring()
        cases = [case for case in self.cases_to_defer() if case in self.seeds()]
        if not cases:
            raise Unexamined
        for case in cases:
            if any(deferral.was_deferred for deferral in self._started([case])):
                return case
        raise Unexamined(NEVER_DEFERRED)

    def rich_cases(self) -> list[JsonObject]:
        """Generated cases for the deferrals that the target's cases leave over.

        One has awkward text in every slot, and the others cover as many pairs of slots as there is room for.
        """
        plain_cases = self.cases_to_defer()
        refused_cases = self.cases_that_are_refused()
        # A case that is refused at once uses up no deferral.
        refusals = self._started([case for case in plain_cases if case in refused_cases])
        not_deferred = [refusal for refusal in refusals if not refusal.was_deferred]
        room = self.session.target.limits.deferrals - len(plain_cases) + len(not_deferred)
        if self.session.settings.resumable:
            room -= 1  # For `defer_one_more`.
        forms = self._forms_to_vary()
        if not forms or room < 1:
            return []

        text_form = forms[-1]
        fullest = text_form.variant(text_form.fullest).case
        awkward_case = self.within_terms(with_awkward_text(self, fullest, text_form.seed))

        pair_form = forms[0]
        accepted_cases = [case for case in (*plain_cases, awkward_case) if case not in refused_cases]
        covered = [pair_form.choices_in(Variant(case, {})) for case in accepted_cases]
        rows = pair_form.few_rows(covered, room - 1)
        pair_cases = [pair_form.variant(row, contrasting=True).case for row in rows]

        targets_cases = self.cases_to_defer(every=True)
        return [case for case in (awkward_case, *pair_cases) if self.is_valid(case) and case not in targets_cases]

    def _forms_to_vary(self) -> list[Form]:
        """A form for the first `match` case and one for the first that has no best match, as far as there are any."""
        unmatched = self.data.partial or self.data.no_match
        seeds = self.data.match[:1] + unmatched[:1]
        forms = []
        for seed, answer in zip(seeds, self.first_answers(seeds), strict=True):
            values = self.own_values(seed, answer, [seed]) if answer else []
            forms.append(Form(self, seed, values[0] if values else {}))
        return forms

    # What the Seller's answers show

    def only_defers(self) -> bool:
        """Whether the Seller refuses the first case as an instant request, as one that can only defer does."""
        return any(answer and not answer.succeeded for answer in self.first_answers(self.seeds()[:1]))

    def has_deferred(self) -> bool:
        """Whether any validation has had to be polled in this run."""
        with self.session.store(_STORE) as stored:
            return any(len(exchanges) > 1 for exchanges in stored.values())

    def is_pending(self, answer: Answer) -> bool:
        """Whether the Seller is still working on what the answer shows."""
        return answer.succeeded and answer.at("/state") in STATES.unfinished

    def recorded_outcome(self, answer: Answer) -> str:
        """For `init`: the kind of case that a recorded validation makes. A rejected one makes none."""
        return "" if answer.at("/state") == "rejected" else self.outcome_of(answer)

    def options_shown_by(self, answer: Answer) -> JsonObject:
        """For `init`: a Seller that gives this answer needs `deferred: true` in its target."""
        return {"deferred": True} if self.is_pending(answer) else {}

    # Keeping generated requests from being deferred

    def settings(self) -> JsonObject:
        """Generated requests may allow deferring only if the Seller never defers, because there are many of them."""
        if self.data.deferred or self.session.settings.dry_run:
            return {}
        with suppress(AnswerLost):
            if self.validate_deferrable(self.seeds()[0]).was_deferred:
                return {}
        if self.has_deferred():
            return {}
        return {INSTANT: False}

    def why_not_generate(self) -> str:
        """Why no generated request may be sent. Empty if they may."""
        instant_answers = self.first_answers(self.seeds())
        if any(answer and Deferral([answer]).was_deferred for answer in instant_answers):
            return "The Seller defers instant requests too, so no generated request was sent."
        return super().why_not_generate()

    def is_harmless(self, ask: Ask) -> bool:
        """Whether an invalid request cannot start a deferred validation, should it be accepted."""
        has_address = isinstance(ask.body, dict) and SUBMITTED in ask.body
        if not self.data.deferred or not has_address:
            return True
        return ask.body.get(INSTANT) is True


Client = AddressV8Client


keep(__name__)
