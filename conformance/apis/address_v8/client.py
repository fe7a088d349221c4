"""The client for Address v8."""

import re
from dataclasses import replace
from functools import reduce
from itertools import groupby
from typing import ClassVar, cast

from conformance.aliases import keep
from conformance.apis.address_v8.options import Options
from conformance.apis.address_v8.rules.validations import INSTANT, POLL, STATES
from conformance.apis.lso.deferral import Followed, Polling
from conformance.apis.lso.hub import Subscribing
from conformance.apis.places.client import AddressApiClient, PlaceAnswer
from conformance.apis.places.lawful import SAMPLE_ADDRESS, kinds_in, lawful_address
from conformance.apis.places.options import RepresentationTerms
from conformance.apis.places.rules.answers import SUBMITTED
from conformance.apis.places.rules.representations import KINDS, representations
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Refused, Unexamined
from conformance.fuzz.sweep import with_awkward_text
from conformance.jsondata import Json, JsonObject, overlaid
from conformance.probing.form import Form, Variant
from conformance.probing.own_data import NONSENSE
from conformance.traffic.exchange import Exchange, Intent

FINAL_STATES = ("ready", "rejected")
NEVER_DEFERRED = "The Seller answered every case at once. Give a `match` case that it defers, or set `deferred: false`."
_Known = dict[str, list[Exchange]]
"""By case, the request that allowed deferring, and each poll."""
_TRIES = 2
_FRAMES = ("language", "countryCode", "spatialRef", "administrativeAuthority")


def _unknown(text: str) -> str:
    """A coordinate stays a number with as many decimals."""
    return re.sub("[0-9]", "1", text) if re.fullmatch(r"[-.0-9]+", text) else NONSENSE


class Deferral(Followed[PlaceAnswer]):
    @property
    def was_deferred(self) -> bool:
        return self.first.succeeded and (self.first.status == 201 or self.first.at("/state") not in FINAL_STATES)


class AddressV8Client(AddressApiClient, Polling[PlaceAnswer], Subscribing[PlaceAnswer]):
    data: Options
    terms: RepresentationTerms
    poll, states, noun = POLL, STATES, "validation"
    envelope: ClassVar[JsonObject] = {INSTANT: True}
    at_once: ClassVar[JsonObject] = {INSTANT: True}
    samples: ClassVar[list[JsonObject]] = [SAMPLE_ADDRESS]

    def validate_at_once(self, address: JsonObject, *, fresh: bool = False) -> PlaceAnswer:
        return self.send(replace(self.ask_for(address), fresh=fresh))

    def validate(self, address: JsonObject) -> PlaceAnswer:
        """The result, by whichever way the Seller gives it. One that can only defer refuses an instant request."""
        answer = self.validate_at_once(address)
        cannot_hurry = answer.status in (422, 501) or (not answer.succeeded and self.only_defers())
        if self.data.deferred and cannot_hurry and "tooManyRecords" not in answer.error_codes:
            return self.finished(self.validate_deferrable(address))
        return self.finished(self.follow(answer))

    def only_defers(self) -> bool:
        return any(answer and not answer.succeeded for answer in self.first_answers(self.seeds()[:1]))

    def validate_deferrable(self, address: JsonObject, *, fresh: bool = False) -> Deferral:
        """Allow the Seller to defer, and poll if it does. The target's cases all go together, at the first need."""
        is_a_case = self.data.deferred and not fresh and address in self.cases_to_defer(every=True)
        cases = self.cases_to_defer() if is_a_case else [address]
        if address not in cases:
            raise Unexamined(f"Its case lies beyond `limits.deferrals` ({self.session.target.limits.deferrals}).")
        deferrals = self.validate_all_deferrable(cases, fresh=fresh, wanted=[address])
        if not deferrals:
            raise Refused("Its request was refused; check any firewall, and `auth.scope`.")
        return deferrals[0]

    def validate_all_deferrable(
        self, cases: list[JsonObject], *, fresh: bool = False, wanted: list[JsonObject] | None = None
    ) -> list[Deferral]:
        """Whatever has been started by then is awaited too, so that the run waits once."""
        with self.session.store("deferrals") as known:
            self._start(known, cases, fresh=fresh)
            unpolled = {key: each[0] for key, each in known.items() if len(each) == 1 and each[0].answer}
            begun = {
                key: Deferral([cast(PlaceAnswer, self.session.adopt(self.standard, each, counts=False))])
                for key, each in unpolled.items()
            }
            try:
                self.poll_to_the_end(*(each for each in begun.values() if each.was_deferred))
            finally:
                known |= {key: [answer.exchange for answer in each.answers] for key, each in begun.items()}
            return self._read(known, wanted or cases)

    def _started(self, wanted: list[JsonObject]) -> list[Deferral]:
        """Some of the target's cases, with their answers so far. They all start together."""
        with self.session.store("deferrals") as known:
            self._start(known, self.cases_to_defer())
            return self._read(known, wanted)

    def _start(self, known: _Known, cases: list[JsonObject], *, fresh: bool = False) -> None:
        """Together once one has been answered. A path that is down must not stop the run with its silence."""
        own = self.cases_to_defer(every=True)
        new = list({repr(case): case for case in cases if fresh or repr(case) not in known}.values())
        while new:
            firsts = [each[0] for each in known.values()]
            is_up = any(each.answer for each in firsts)
            if not is_up and len(firsts) >= _TRIES:
                self.answered([self.adopt(firsts[0])])
            is_scripted, alike = next(groupby(new, lambda case: fresh or case in own))
            batch = list(alike)[: None if is_up else 1]
            asks = [replace(self.ask_with(case, {INSTANT: False}), creates=True) for case in batch]
            answers = self._attempt_all(asks, Intent.SCRIPTED if is_scripted else Intent.GENERATED)
            known |= {repr(case): [each.exchange] for case, each in zip(batch, answers, strict=True) if each}
            new = new[len(batch) :]

    def _read(self, known: _Known, cases: list[JsonObject]) -> list[Deferral]:
        """A generated request may go unanswered without spoiling anything."""
        sent = filter(None, (known.get(repr(case)) for case in cases))
        due = [each for each in sent if each[0].answer or each[0].intent is Intent.SCRIPTED]
        return [Deferral(self.answered(list(map(self.adopt, exchanges)))) for exchanges in due]

    def cases_to_defer(self, *, every: bool = False) -> list[JsonObject]:
        """One of each kind first. A Seller that only defers needs all the deferrals for them."""
        kinds = [(kind, case) for kind in self.standard.cases for case in self.data.cases(kind)]
        firsts = {(kind, kinds_in(case) if kind == "match" else ""): case for kind, case in reversed(kinds)}
        cases = [case for _, case in sorted(kinds, key=lambda pair: pair[1] not in firsts.values())]
        limit = self.session.target.limits.deferrals
        return (
            cases
            if every
            else cases[:limit]
            if self.only_defers()
            else cases[: min(limit, max(len(firsts), limit // 2))]
        )

    def rich_cases(self) -> list[JsonObject]:
        """For the deferrals that the target's cases leave: every slot, awkward text, and as many pairs as fit."""
        plain = self.cases_to_defer()
        refused = self.cases_that_are_refused()
        # What is refused at once is not deferred.
        spared = sum(not each.was_deferred for each in self._started([each for each in plain if each in refused]))
        room = self.session.target.limits.deferrals - len(plain) + spared
        seeds = [*self.data.match[:1], *(self.data.partial or self.data.no_match)[:1]]
        owns = [
            self.own_values(seed, answer, [seed]) if answer else []
            for seed, answer in zip(seeds, self.first_answers(seeds), strict=True)
        ]
        forms = [Form(self, seed, own[0] if own else {}) for seed, own in zip(seeds, owns, strict=True)]
        if not forms or room < 1:
            return []
        form = forms[0]
        cases = [
            self.within_terms(with_awkward_text(self, each.variant(each.fullest).case, each.seed))
            for each in forms[-1:]
        ]
        met = [form.choices_in(Variant(case, {})) for case in (*plain, *cases) if case not in refused]
        cases += [form.variant(row, contrasting=True).case for row in form.few_rows(met, room - len(cases))]
        return [case for case in cases if self.is_valid(case) and case not in self.cases_to_defer(every=True)]

    def has_deferred(self) -> bool:
        with self.session.store("deferrals") as known:
            return any(len(exchanges) > 1 for exchanges in known.values())

    def follow(self, first: PlaceAnswer) -> Deferral:
        deferral = Deferral([first])
        if deferral.was_deferred:
            self.poll_to_the_end(deferral)
        return deferral

    def deferrable_case(self) -> JsonObject:
        """A case that the Seller really defers. It may always answer at once."""
        self.require_deferring()
        cases = [case for case in self.cases_to_defer() if case in self.seeds()]
        for case in cases:
            if any(each.was_deferred for each in self._started([case])):
                return case
        raise Unexamined(NEVER_DEFERRED if cases else "")

    def is_pending(self, answer: Answer) -> bool:
        return answer.succeeded and answer.at("/state") in STATES.unfinished

    def recorded_outcome(self, answer: Answer) -> str:
        return "" if answer.at("/state") == "rejected" else self.outcome_of(answer)

    def options_shown_by(self, answer: Answer) -> JsonObject:
        return {"deferred": True} if self.is_pending(answer) else {}

    def settings(self) -> JsonObject:
        """Only a Seller that never defers can be allowed to as often as the pairs need."""
        if self.data.deferred or self.session.settings.dry_run:
            return {}
        return {} if self.validate_deferrable(self.seeds()[0]).was_deferred or self.has_deferred() else {INSTANT: False}

    def why_not_generate(self) -> str:
        defers_all = any(answer and Deferral([answer]).was_deferred for answer in self.first_answers(self.seeds()))
        reason = "The Seller defers instant requests too, so no generated request was sent."
        return reason if defers_all else super().why_not_generate()

    def is_harmless(self, ask: Ask) -> bool:
        return (
            not isinstance(ask.body, dict)
            or ask.body.get(INSTANT) is True
            or not self.data.deferred
            or SUBMITTED not in ask.body
        )

    def described(self, address: JsonObject) -> Json:
        query = super().described(address | {"@type": "GeographicAddress_Query"})
        return query and self.within_terms(query)

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """One request may hold several kinds of representation. Where no peer has a kind, it says nothing known."""
        unknown = {
            kind: [
                {
                    name: value if name in _FRAMES else _unknown(value)
                    for name, value in each.items()
                    if isinstance(value, str)
                }
            ]
            for seed in self.seeds()
            for kind, _, each in representations(seed)
            if kind not in case
        }
        return super().own_values(case, answer, peers) or [
            reduce(
                overlaid, [unknown, *({kind: each[kind] for kind in kinds_in(each) - kinds_in(case)} for each in peers)]
            )
        ]

    def swept_together(self, cases: list[JsonObject]) -> list[JsonObject]:
        return [*cases[:1], *([reduce(overlaid, cases[1:])] if cases[1:] else [])]

    def invalid_cases(self) -> list[JsonObject]:
        untyped = {"@type": "GeographicAddress_Query", KINDS["label"]: [{"label": "X1"}]}
        return [self.seeds()[0] | {"id": self.unknown_ids[0]}, untyped]

    def kind_of(self, case: JsonObject) -> object:
        return kinds_in(case)

    def may_add(self, name: str, case: JsonObject) -> bool:
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        return lawful_address(case, self.seeds(), self.terms)


Client = AddressV8Client


keep(__name__)
