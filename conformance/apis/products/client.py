"""The client of an API that takes requests made of items: which are sent, and following each to its end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.lso.deferral import Followed, Polling
from conformance.apis.lso.hub import Subscribing
from conformance.apis.products.gate import Gate
from conformance.apis.products.options import RequestOptions
from conformance.apis.products.packing import DEFERRABLE, INSTANT, MODE, Packer, in_utc
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.jsondata import JsonObject
from conformance.probing.pairs import Row, all_pairs, pairs_in
from conformance.rules.judge import Judge
from conformance.traffic.exchange import Intent

MAX_RETRIES = 12
"""Of packed requests that were refused, each time with fewer variations."""


@dataclass(frozen=True)
class Work(Followed[Answer]):
    """A create, and each retrieval of what it made."""

    was_deferred: bool = False

    @property
    def sent(self) -> JsonObject:
        return dict(self.first.exchange.request.json)


class ItemsClient(Gate, Polling[Answer], Subscribing[Answer]):
    data: RequestOptions
    references: ClassVar[tuple[str, ...]] = ()
    """Optional attributes that name something of the Seller's, and so are never made up."""

    # The target's own cases

    def ask_for(self, case: JsonObject, **query: str) -> Ask:
        return Ask(self.names.create, query=query, body={self.names.instant: True} | case)

    def ask_deferrable(self, case: JsonObject, turn: int) -> Ask:
        frame = {self.names.instant: False, self.names.due_date: in_utc(self.due_date(turn))}
        return Ask(self.names.create, body=frame | case)

    @cached_property
    def _script(self) -> list[tuple[JsonObject, Ask, bool]]:
        """Each case on each path, the most telling first, and whether a verdict needs it."""
        firsts = [case for kind in self.standard.cases for case in self.data.cases(kind)[:1]]
        others = [case for kind in self.standard.cases for case in self.data.cases(kind)[1:]]
        deferrable = [(case, self.ask_deferrable(case, turn)) for turn, case in enumerate((*firsts, *others))]
        instant = [(case, self.ask_for(case)) for case in (*firsts, *others)]
        cut = len(firsts)
        needed = [*instant[:1], *deferrable[:1], *instant[1:cut], *deferrable[1:cut], *instant[cut:]]
        return [*((*each, True) for each in needed), *((*each, False) for each in deferrable[cut:])]

    def planned(self) -> list[Ask]:
        limits = self.session.target.limits
        deferrable = [ask for _, ask, _ in self._script if not self.is_instant(ask.body)]
        beyond = deferrable[limits.deferrals :] if self.data.deferred else []
        return [ask for _, ask, _ in self._script if ask not in beyond][: limits.creates]

    def start_instant_work(self) -> list[Answer | None]:
        return self.create_all([ask for ask in self.planned() if self.is_instant(ask.body)], Intent.SCRIPTED)

    def works(self) -> list[Work]:
        """The cases on both paths, and the packed requests that may be deferred: started together, awaited once."""
        return list(self._works().values())

    def works_of(self, case: JsonObject) -> list[Work]:
        works = self._works()
        return [works[repr(ask)] for own, ask, _ in self._script if own == case and repr(ask) in works]

    def shortfall(self) -> str:
        """Why a request that a verdict needs has no answer. Empty when all have one."""
        works = self._works()
        for ask in (ask for _, ask, is_needed in self._script if is_needed):
            if repr(ask) not in works:
                return self.why_not_created(deferrable=not self.is_instant(ask.body))
            if (exchange := works[repr(ask)].first.exchange).answer is None:
                return f"A create got {'no answer: ' * (not exchange.is_refused)}{exchange.failure}."
        return "" if works else self.why_not_created()

    def _works(self) -> dict[str, Work]:
        def start() -> dict[str, Answer | None]:
            self.start_instant_work()
            asks = self.planned()
            started = dict(zip(map(repr, asks), self.create_all(asks, Intent.SCRIPTED), strict=True))
            deferrable = (
                [] if self.why_not_generate() else [row for row in self.packer.pairs if row[MODE] == DEFERRABLE]
            )
            return started | self._send_packed(deferrable)

        return self.once("cases", start)

    # Following

    def once(self, name: str, start: Callable[[], dict[str, Answer | None]]) -> dict[str, Work]:
        """Create, retrieve, and poll what is deferred. Whichever scenario or worker comes later reads the same."""
        with self.session.store(f"work-{self.standard.id}") as done:
            if name not in done:
                works = {key: self._work([answer]) for key, answer in start().items() if answer}
                try:
                    self._follow([work for work in works.values() if work.id])
                except Blocked as error:
                    self.note(f"{self.standard.id}: {error}")
                finally:
                    done[name] = {key: [each.exchange for each in work.answers] for key, work in works.items()}
            exchanges = done[name]
        if self.session.settings.dry_run:
            raise Unexamined("This is a dry run.")
        return {key: self._work(list(map(self.adopt, each))) for key, each in exchanges.items()}

    def _work(self, answers: list[Answer]) -> Work:
        return Work(answers, self.is_pending(answers[0]))

    def _follow(self, works: list[Work]) -> None:
        if not self.data.deferred and any(work.was_deferred and not self.is_instant(work.sent) for work in works):
            self.note(f"{self.standard.id}: the Seller defers, although the target does not say `deferred: true`.")
        ended = [work for work in works if self._is_final(work.first)]
        self.poll_to_the_end(*(work for work in works if work not in ended))
        self._retrieve(ended)
        # Once more, for the rule that a final state is final.
        self._retrieve(
            [work for work in works if work.first.exchange.intent is Intent.SCRIPTED and work.last.succeeded]
        )

    def _retrieve(self, works: list[Work]) -> None:
        for work, answer in zip(works, self.send_all([self.ask_by_id(work.id) for work in works]), strict=True):
            work.answers.append(answer)

    def _is_final(self, answer: Answer) -> bool:
        return answer.succeeded and answer.at("/state") in list(self.states.later) and not self.is_pending(answer)

    def result_of(self, work: Work) -> Answer:
        """The first answer that shows how it ended."""
        if ended := next(filter(self._is_final, work.answers), None):
            return ended
        if self.is_pending(work.last):
            self.finished(work)
        raise Blocked(f"A {self.noun} could not be followed to a final state.")

    def existing(self) -> list[Answer]:
        """Without writes, what is already there stands in: one in each state first."""
        entries = self.send(Ask(self.names.listing, query={"limit": "50"})).entries
        return self.retrieve_all([*{repr(each.get("state")): each for each in entries}.values(), *entries])

    def buyers_rows_broken_by(self, work: Work) -> list[str]:
        judge = Judge(self.standard, self.contract, self.terms, "buyer")
        try:
            return list(dict.fromkeys(row for row, _ in judge.judge(work.first.exchange).breaches))
        finally:
            judge.close()

    # Generated requests

    @cached_property
    def packer(self) -> Packer:
        return Packer(self, self.references)

    def packed_at_once(self) -> list[Work]:
        rows = [*(row for row in self.packer.pairs if row[MODE] == INSTANT), *self.packer.sweep()]
        return list(self.once("packed", lambda: self._send_packed(rows)).values())

    def _send_packed(self, rows: Sequence[Row]) -> dict[str, Answer | None]:
        started: dict[str, Answer | None] = {}
        reached: list[Row] = []
        retries = MAX_RETRIES
        while rows:
            asks = [self.packer.ask(row, turn) for turn, row in enumerate(rows, len(self._script) + len(started))]
            answers = list(zip(rows, self.create_all(asks, Intent.GENERATED), strict=True))
            started |= {repr(ask): answer for ask, (_, answer) in zip(asks, answers, strict=True)}
            reached += [row for row, answer in answers if answer and answer.succeeded]
            if any(answer is None for _, answer in answers):
                self.depth.wanted["Higher `limits.creates` and `limits.deferrals`: some variations were not sent."] = (
                    None
                )
            refused = [row for row, answer in answers if answer and answer.status in (400, 422)]
            rows = [half for row in refused for half in self.packer.halves(row)][: (retries + 1) // 2]
            retries -= len(rows)
        self.count_pairs(reached)
        return started

    def count_pairs(self, rows: list[Row]) -> None:
        met = {pair for row in rows for pair in pairs_in(row)}
        self.depth.count("requests", (pair for pair in all_pairs(self.packer.factors) if pair[0] != pair[1]), met)

    def why_not_generate(self) -> str:
        if not self.data.allow_writes or not self.planned() or self.session.settings.dry_run:
            return ""
        answers = [each for each in self.start_instant_work() if each]
        if not any(each.succeeded for each in answers):
            return "The Seller accepted no case, so no generated request was sent."
        defers = any(map(self.is_pending, answers))
        return "The Seller defers instant requests too, so no generated request was sent." * defers

    def is_harmless(self, ask: Ask) -> bool:
        return not isinstance(ask.body, dict) or self.is_instant(ask.body)

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        return replace(super().ask_by_id(resource_id, **query), fresh=resource_id not in self.unknown_ids)

    # What `init` makes of a recording

    def is_pending(self, answer: Answer) -> bool:
        return answer.succeeded and answer.at("/state") in self.states.unfinished

    def options_shown_by(self, answer: Answer) -> JsonObject:
        return {"deferred": True} if self.is_pending(answer) else {}

    def kind_of(self, case: JsonObject) -> object:
        return tuple(str(item.get("action")) for _, item in self.names.items_in(case))


keep(__name__)
