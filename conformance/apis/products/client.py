"""The client of an API whose requests are made of items. It chooses the creates, and follows each to its end."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.lso.deferral import Followed, Polling
from conformance.apis.lso.events import Due
from conformance.apis.lso.hub import Subscribing
from conformance.apis.products.changes import due_for_changes
from conformance.apis.products.gate import Gate, request_key
from conformance.apis.products.options import RequestOptions
from conformance.apis.products.packing import DEFERRABLE, INSTANT, MODE, Packer, in_utc
from conformance.apis.products.steps import Step
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, LeftBehind, Unexamined
from conformance.jsondata import JsonObject
from conformance.probing.pairs import Row, all_pairs, pairs_in
from conformance.rules.judge import Judge
from conformance.traffic.exchange import Exchange, Intent

MAX_RETRIES = 12
"""How many refused packed requests are sent again, each time with fewer variations."""
_EXISTING_TO_LIST = 50
_EVENTS_PER_ITEM = 60
"""Room at the listener: an item has up to five states, six subscriptions are told of each, and events may repeat."""
_HIGHER_LIMITS = "Higher `limits.creates` and `limits.deferrals`: some variations were not sent."


@dataclass(frozen=True)
class Work(Followed[Answer]):
    """One quote or qualification that the run asked for: the answer to its create, and then to each retrieval."""

    was_deferred: bool = False

    @property
    def sent(self) -> JsonObject:
        """The body of the create."""
        return dict(self.first.exchange.request.json)

    @property
    def last_success(self) -> Answer:
        """The latest answer that succeeded, or the answer to the create if none did."""
        return next((answer for answer in reversed(self.answers) if answer.succeeded), self.first)


class _CaseRequest(NamedTuple):
    """One of the target's cases, as an instant or as a deferrable request."""

    case: JsonObject
    ask: Ask
    is_needed: bool = True
    """Whether rows stay untested if it gets no answer."""


class ItemsClient(Gate, Polling[Answer], Subscribing[Answer]):
    """The base of the clients for Qualification and Quote.

    Every create stays at the Seller, so each is made once in a run, and all scenarios read the same `Work`.
    """

    data: RequestOptions
    references: ClassVar[tuple[str, ...]] = ()
    """Optional attributes that name something of the Seller's, and so are never made up."""
    notifies_each_item: ClassVar[bool] = False
    """Whether every item that changes is due an event. Otherwise one event about any item will do."""

    # The target's own cases

    def ask_for(self, case: JsonObject, **query: str) -> Ask:
        """The create for a case, which asks for an immediate answer."""
        return Ask(self.names.create, query=query, body={self.names.instant: True} | case)

    def ask_deferrable(self, case: JsonObject, step: Step) -> Ask:
        """The create for a case, which lets the Seller answer later, by the step's due date."""
        timing = {self.names.instant: False, self.names.due_date: in_utc(self.due_date(step))}
        return Ask(self.names.create, body=timing | case)

    def ask_in_step(self, case: JsonObject, step: Step, *, instant: bool) -> Ask:
        """A further create for a case. Even an instant one has the step's due date, to differ from the case's own."""
        ask = self.ask_deferrable(case, step)
        return replace(ask, body=ask.body | {self.names.instant: instant})

    @cached_property
    def _case_requests(self) -> list[_CaseRequest]:
        """Every case, instant and deferrable. Low limits cut off the end, so the most telling come first."""
        first_cases: list[JsonObject] = []
        further_cases: list[JsonObject] = []
        for kind in self.standard.cases:
            first_cases += self.data.cases(kind)[:1]
            further_cases += self.data.cases(kind)[1:]
        cases = [*first_cases, *further_cases]
        instant = [_CaseRequest(case, self.ask_for(case)) for case in cases]
        deferrable = [_CaseRequest(case, self.ask_deferrable(case, position)) for position, case in enumerate(cases)]

        kinds = len(first_cases)
        very_first_case = instant[:1] + deferrable[:1]
        first_of_other_kinds = instant[1:kinds] + deferrable[1:kinds]
        optional = [request._replace(is_needed=False) for request in deferrable[kinds:]]
        return [*very_first_case, *first_of_other_kinds, *instant[kinds:], *optional]

    def planned(self) -> list[Ask]:
        limits = self.session.target.limits
        asks = [request.ask for request in self._case_requests]
        if self.data.deferred:
            deferrable = [ask for ask in asks if not self.is_instant(ask.body)]
            beyond_the_limit = deferrable[limits.deferrals :]
            asks = [ask for ask in asks if ask not in beyond_the_limit]
        return asks[: limits.creates]

    def start_instant_work(self) -> list[Answer | None]:
        """The answers to the cases' instant requests, with None for one that was held back."""
        instant = [ask for ask in self.planned() if self.is_instant(ask.body)]
        return self.create_all(instant, Intent.SCRIPTED)

    def works(self) -> list[Work]:
        """The cases, instant and deferrable, and the deferrable packed requests, each followed to its end."""
        return list(self._works_by_request().values())

    def works_of(self, case: JsonObject) -> list[Work]:
        """What the instant and the deferrable request for one case led to, as far as they were sent."""
        works = self._works_by_request()
        keys = [request_key(request.ask) for request in self._case_requests if request.case == case]
        return [works[key] for key in keys if key in works]

    def why_unanswered(self) -> str:
        """Why a create that a verdict needs has no answer, as a sentence. Empty when all have one."""
        works = self._works_by_request()
        for request in self._case_requests:
            if not request.is_needed:
                continue
            work = works.get(request_key(request.ask))
            if work is None:
                return self.why_not_created(deferrable=not self.is_instant(request.ask.body))
            exchange = work.first.exchange
            if exchange.answer is None:
                outcome = exchange.failure if exchange.is_refused else f"no answer: {exchange.failure}"
                return f"A create got {outcome}."
        return "" if works else self.why_not_created()

    def _works_by_request(self) -> dict[str, Work]:
        return self.once("cases", self._create_the_cases)

    def _create_the_cases(self) -> dict[str, Answer | None]:
        """The deferrable packed requests start with the cases, so that the run waits only once."""
        self.start_instant_work()
        answers = self.create_by_key(self.planned(), Intent.SCRIPTED)
        rows: list[Row] = []
        if not self.why_not_generate():
            rows = [row for row in self.packer.pairs if row[MODE] == DEFERRABLE]
        return answers | self._send_packed(rows)

    # Following a create to its end

    def create_by_key(self, asks: Sequence[Ask], intent: Intent) -> dict[str, Answer | None]:
        """The answers of `create_all`, each under its request's key, as `once` takes them."""
        answers = self.create_all(asks, intent)
        return {request_key(ask): answer for ask, answer in zip(asks, answers, strict=True)}

    def create_all(self, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        if self.open_listener:
            items = sum(len(self.names.items_in(ask.body)) for ask in asks)
            self.open_listener.make_room(_EVENTS_PER_ITEM * (items + len(asks)))
        return super().create_all(asks, intent)

    def create_and_follow(self, name: str, ask: Ask) -> Work | None:
        """One create, made once in the run under `name` and followed to its end. None if it was held back."""
        works = self.once(name, lambda: self.create_by_key([ask], Intent.SCRIPTED))
        return next(iter(works.values()), None)

    def once(self, name: str, start: Callable[[], dict[str, Answer | None]]) -> dict[str, Work]:
        """The creates that `start` makes, each retrieved, and polled to its end if it was deferred.

        Only the first scenario to ask for `name` sends anything. Later ones read the same exchanges.
        """
        with self.session.store(f"work-{self.standard.id}") as done:
            if name not in done:
                works = {key: self.work_from([answer]) for key, answer in start().items() if answer}
                try:
                    self._follow([work for work in works.values() if work.id])
                except Blocked as error:
                    self.note(f"{self.standard.id}: {error}")
                finally:
                    done[name] = {key: [answer.exchange for answer in work.answers] for key, work in works.items()}
            exchanges_by_key = done[name]
        if self.session.settings.dry_run:
            raise Unexamined("This is a dry run.")
        return {
            key: self.work_from([self.adopt(exchange) for exchange in exchanges])
            for key, exchanges in exchanges_by_key.items()
        }

    def work_from(self, answers: list[Answer]) -> Work:
        """The `Work` that consists of these answers, of which the first is to the create."""
        return Work(answers, was_deferred=self.is_pending(answers[0]))

    def _follow(self, works: list[Work]) -> None:
        if not self.data.deferred and any(work.was_deferred and not self.is_instant(work.sent) for work in works):
            self.note(f"{self.standard.id}: the Seller defers, although the target does not say `deferred: true`.")
        ended = [work for work in works if self._is_final(work.first)]
        under_way = [work for work in works if not self._is_final(work.first)]
        self.poll_to_the_end(*under_way)
        self._retrieve(ended)
        # Retrieve the cases once more, for the rule that a final state does not change.
        cases = [work for work in works if work.first.exchange.intent is Intent.SCRIPTED and work.last.succeeded]
        self._retrieve(cases)

    def _retrieve(self, works: list[Work]) -> None:
        answers = self.send_all([self.ask_by_id(work.id) for work in works])
        for work, answer in zip(works, answers, strict=True):
            work.answers.append(answer)

    def _is_final(self, answer: Answer) -> bool:
        # In a list, since a wrong state may be an object, which cannot be looked up in a dictionary.
        has_known_state = answer.at("/state") in list(self.states.later)
        return answer.succeeded and has_known_state and not self.is_pending(answer)

    def result_of(self, work: Work) -> Answer:
        """The first answer that shows a final state. Raises `Blocked`, with the reason, if there is none."""
        for answer in work.answers:
            if self._is_final(answer):
                return answer
        raise Blocked(self._why_no_result(work))

    def _why_no_result(self, work: Work) -> str:
        last = work.last
        if not work.first.succeeded:
            return f"No {self.noun} was created: the request got {work.first.status or 'no answer'}."
        created = f"The {self.noun} was created, but"
        if not work.id:
            return f"{created} has no id by which to poll it."
        if not last.succeeded:
            return f"{created} polling it got {last.status or 'no answer'}."
        if not self.is_pending(last):
            return f"{created} its `state` is missing, or is none that the standard has."
        if len(work.answers) == 1:
            return f"{created} was `{last.at('/state')}` and could not be polled."
        return (
            f"{created} was still `{last.at('/state')}` when the wait of {self.data.deferred_timeout:g} s ended. "
            "The standard sets no bound, so raise `deferredTimeout`."
        )

    def existing(self) -> list[Answer]:
        """Retrievals of what the Seller already has, for a run that may not write. One in each state comes first."""
        entries = self.send(Ask(self.names.listing, query={"limit": str(_EXISTING_TO_LIST)})).entries
        one_by_state = {str(entry.get("state")): entry for entry in entries}
        return self.retrieve_all([*one_by_state.values(), *entries])

    def buyers_rows_broken_by(self, work: Work) -> list[str]:
        """The rows on the Buyer that our own create breaks. A Seller may refuse such a request."""
        judge = Judge(self.standard, self.contract, self.terms, "buyer")
        try:
            breaches = judge.judge(work.first.exchange).breaches
            return list(dict.fromkeys(row for row, _ in breaches))
        finally:
            judge.close()

    # Events and clean-up

    def due_events(self, work: Work) -> Iterator[Due[Work]]:
        """One for the creation, if the API has such an event. For deferred work, one for each change that was seen."""
        names = self.names
        if names.creation_event:
            yield Due(work, names.creation_event, work.first, work.first, f"a {self.noun} that was created")
        if work.was_deferred:
            yield from due_for_changes(names, work, self.answer_pairs(work), for_each_item=self.notifies_each_item)

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        yield from self.creates_left_behind(exchanges)
        yield from super().left_behind(exchanges)

    # Generated requests

    @cached_property
    def packer(self) -> Packer:
        return Packer(self, self.references)

    def packed_at_once(self) -> list[Work]:
        """What the packed requests that ask for an immediate answer led to."""
        rows = [row for row in self.packer.pairs if row[MODE] == INSTANT]
        rows += self.packer.sweep()
        return list(self.once("packed", lambda: self._send_packed(rows)).values())

    def _send_packed(self, rows: Sequence[Row]) -> dict[str, Answer | None]:
        """Send a request for each row. A refused one is tried again in halves, so that it hides no other variation."""
        answers_by_key: dict[str, Answer | None] = {}
        accepted: list[Row] = []
        retries_left = MAX_RETRIES
        while rows:
            first_position = len(self._case_requests) + len(answers_by_key)
            asks = [self.packer.ask(row, position) for position, row in enumerate(rows, first_position)]
            halves: list[Row] = []
            for row, ask, answer in zip(rows, asks, self.create_all(asks, Intent.GENERATED), strict=True):
                answers_by_key[request_key(ask)] = answer
                if answer is None:
                    self.depth.wanted[_HIGHER_LIMITS] = None
                    reason = self.why_not_created(deferrable=row[MODE] == DEFERRABLE)
                    self.withhold(reason, *self.packer.rows_at_stake(row))
                elif answer.succeeded:
                    accepted.append(row)
                elif answer.status in (400, 422):
                    halves += self.packer.halves(row)
            # A round takes at most half of the retries, so that some are left to halve again.
            rows = halves[: math.ceil(retries_left / 2)]
            retries_left -= len(rows)
        self.count_pairs(accepted)
        return answers_by_key

    def count_pairs(self, rows: list[Row]) -> None:
        """Enter in the report's depth which pairs of variations these accepted requests covered."""
        covered = {pair for row in rows for pair in pairs_in(row)}
        possible = [(one, other) for one, other in all_pairs(self.packer.factors) if one != other]
        self.depth.count("requests", possible, covered)

    def why_not_generate(self) -> str:
        """Why no generated request may be sent. Empty if they may."""
        if not self.data.allow_writes or not self.planned() or self.session.settings.dry_run:
            return ""
        answers = [answer for answer in self.start_instant_work() if answer]
        if not any(answer.succeeded for answer in answers):
            return "The Seller accepted no case, so no generated request was sent."
        if any(self.is_pending(answer) for answer in answers):
            return "The Seller defers instant requests too, so no generated request was sent."
        return ""

    def is_harmless(self, ask: Ask) -> bool:
        """Whether an invalid request cannot start deferred work, should the Seller accept it."""
        return not isinstance(ask.body, dict) or self.is_instant(ask.body)

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        """A retrieval that is always sent anew, since states change. Only an unknown id's answer is used again."""
        return replace(super().ask_by_id(resource_id, **query), fresh=resource_id not in self.unknown_ids)

    # What `init` makes of a recording

    def is_pending(self, answer: Answer) -> bool:
        """Whether the Seller is still working on what the answer shows."""
        return answer.succeeded and answer.at("/state") in self.states.unfinished

    def options_shown_by(self, answer: Answer) -> JsonObject:
        """For `init`: a Seller that gives this answer needs `deferred: true` in its target."""
        return {"deferred": True} if self.is_pending(answer) else {}

    def kind_of(self, case: JsonObject) -> object:
        """Cases are of one kind when their items have the same actions."""
        return tuple(str(item.get("action")) for _, item in self.names.items_in(case))


keep(__name__)
