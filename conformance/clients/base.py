"""The client that every API's own builds on: what an API declares, each with a default."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.reporting import Reporting
from conformance.clients.sending import A as A
from conformance.clients.session import Session
from conformance.contract.model import Shape
from conformance.contract.validate import validator
from conformance.jsondata import Json, JsonObject, steps
from conformance.rules.call import body_is_valid
from conformance.target.cases import case_shape
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Exchange, Intent

NEVER_ADDED = ("@schemaLocation", "href", *PARTIES)
MAX_RETRIEVALS = 10
"""For each case: enough to reach beyond the first results, without walking a partner's whole database."""


class ApiClient(Reporting[A]):
    seed_kinds: ClassVar[tuple[str, ...]] = ()
    """The kinds of case that generated ones start from. By default, every kind."""
    samples: ClassVar[list[JsonObject]] = [{}]
    """Made-up cases, for a target that gives none."""
    envelope: ClassVar[JsonObject] = {}
    """What a request's body holds beside the case."""
    case_is_a_query: ClassVar[bool] = False
    """Whether the case operation leaves nothing behind, although it is not a GET."""
    at_once: ClassVar[JsonObject] = {}
    """What such a query's body says to forbid the Seller to defer."""
    unknown_ids = ("7c0f3e52-91ab-4d6e-8f27-5b3a0c9d14e8", "no-such-id-4eaff88fcc")
    """A Seller may treat an id of the usual form differently from one that is plainly foreign."""

    # Asking

    def ask_for(self, case: JsonObject, **query: str) -> Ask:
        """The request that carries a case."""
        if self.standard.case_location == "query":
            return Ask(self.standard.case_operation, query=case | query)
        for step in reversed(steps(self.standard.case_location)):
            case = {step: case}
        return Ask(self.standard.case_operation, query=query, body=self.envelope | case)

    def ask_with(self, case: JsonObject, settings: JsonObject) -> Ask:
        """The request for a case with some of `settings()`."""
        ask = self.ask_for(case, **{name: value for name, value in settings.items() if name not in self.envelope})
        changes = {name: value for name, value in settings.items() if name in self.envelope}
        return replace(ask, body=ask.body | changes) if changes else ask

    def first_answers(self, cases: Sequence[JsonObject]) -> list[A | None]:
        """To the target's own cases, for what is derived from them. A dry run has none."""
        if self.session.settings.dry_run:
            return [None] * len(cases)
        answers = self.try_all([self.ask_for(case) for case in cases], Intent.SCRIPTED)
        return [answer if answer and answer.exchange.answer else None for answer in answers]

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        return Ask(self.standard.retrieval or "GET /{id}", resource_id, query)

    def retrieve(self, resource_id: str, **query: str) -> A:
        return self.send(self.ask_by_id(resource_id, **query))

    def retrieve_all(self, resources: Sequence[JsonObject]) -> list[A]:
        """The first few and the last, of those that have an id."""
        ids = list(dict.fromkeys(each["id"] for each in resources if each.get("id") and isinstance(each["id"], str)))
        chosen = ids if len(ids) <= MAX_RETRIEVALS else [*ids[: MAX_RETRIEVALS - 1], ids[-1]]
        return self.send_all([self.ask_by_id(each) for each in chosen])

    def clean_up_scenario(self) -> None:
        """Remove what the scenario made on the Seller's side. Runs however the scenario ended."""

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Close what the scenarios shared. Runs once, however the run ended, with all that it sent to this API."""

    # What `init` asks, and what it makes of a recording

    def probe(self) -> Ask:
        """A request that shows whether the API is there, and neither creates nor defers anything."""
        method, _, path = self.standard.case_operation.partition(" ")
        if method == "GET" or self.case_is_a_query:
            return self.ask_for(self.samples[0])
        if listing := self.contract.operations.get(f"GET {path}"):
            return Ask(listing.key, query={"limit": "1"} if "limit" in listing.query else {})
        return self.ask_by_id(self.unknown_ids[0])

    def is_pending(self, answer: Answer) -> bool:
        """Whether the outcome is still to come, from a retrieval by the answer's id."""
        return False

    def recorded_outcome(self, answer: Answer) -> str:
        """`outcome_of` for someone else's request. Empty when the same case could end otherwise in a run."""
        return self.outcome_of(answer)

    def options_shown_by(self, answer: Answer) -> JsonObject:
        """What a target must say of a Seller that answers a case so."""
        return {}

    # What generated requests may hold

    @cached_property
    def case_shape(self) -> Shape:
        return case_shape(self.standard, self.contract)

    def seeds(self) -> list[JsonObject]:
        """The cases that generated ones start from, the matching ones first."""
        cases = [case for kind in self.seed_kinds or self.standard.cases for case in self.data.cases(kind)]
        return cases or self.samples

    def kind_of(self, case: JsonObject) -> object:
        """Cases of one kind have the same optional attributes."""
        return case.get("@type")

    def family_of(self, case: JsonObject) -> object:
        """Cases of one family have the same slots."""
        shape = self.case_shape
        typed = (node.get("@type") for _, node, _ in shape.objects(case))
        return next(filter(None, typed), "")

    def cases_that_are_refused(self) -> list[JsonObject]:
        """The target's cases that generated ones do not start from."""
        kinds = [kind for kind in self.standard.cases if self.seed_kinds and kind not in self.seed_kinds]
        return [case for kind in kinds for case in self.data.cases(kind)]

    def settings(self) -> JsonObject:
        """What a request may also say, in its envelope or its query, each with a value that keeps the outcome."""
        return {}

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that gets such an answer. Empty for an answer that no case is meant to get."""
        return ("found" if answer.json else "empty") * answer.succeeded

    def resources_in(self, answer: Answer) -> list[JsonObject]:
        """The things in an answer that can be retrieved by their id."""
        return answer.entries if self.standard.retrieval else []

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        """Cases that describe the things in an answer, in the Seller's own words."""
        return []

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Values for the slots of `case` that should keep its outcome. `peers` are the cases that have the same."""
        return []

    def identifies(self, name: str) -> bool:
        """Whether a case with another value in this attribute is about another thing."""
        return not self.goes_alone(name)

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """The case in other words, or with one more likely detail that may single out a thing."""
        return []

    def is_detailed(self, case: JsonObject) -> bool:
        """Whether it has such a detail."""
        return False

    def swept_together(self, cases: list[JsonObject]) -> list[JsonObject]:
        """Cases of several kinds in fewer requests, where one request can hold more than one kind."""
        return cases

    def invalid_cases(self) -> list[JsonObject]:
        """Cases that a Buyer must not send, beyond those that follow from the contract."""
        return []

    def is_harmless(self, ask: Ask) -> bool:
        """Whether an invalid request would cost the Seller nothing, should it be accepted."""
        return True

    def why_not_generate(self) -> str:
        """Why generated requests would only do harm here."""
        answers = self.first_answers(self.seeds())
        crashes = all(answer and answer.status >= 500 and answer.status != 501 for answer in answers)
        return "Every case makes the Seller fail, so no generated request was sent." * crashes

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Whether a generated request may add the attribute `name` to `case`."""
        return name not in NEVER_ADDED

    def goes_alone(self, name: str) -> bool:
        """Whether a change to this attribute would hide what becomes of the others."""
        return False

    def several(self, entries: list[Json]) -> list[Json]:
        """A list's entries, made into several that repeat."""
        return [*entries, entries[0]]

    def within_terms(self, case: JsonObject) -> JsonObject:
        """`case`, mended where the contract allows what the standard or the agreed terms do not."""
        return case

    def is_valid(self, case: JsonObject) -> bool:
        operation = self.contract.operations[self.standard.case_operation]
        if operation.request.shape is None:
            return validator(self.case_shape).is_valid(case)
        return body_is_valid(operation, self.ask_for(case).body, closed=self.standard.closed)


def client_for(session: Session, standard: Standard) -> ApiClient:
    """The `Client` in the API's folder, or the plain client if it needs none of its own."""
    kind: type[ApiClient] = getattr(standard.part("client"), "Client", ApiClient)
    return kind(session, standard)


keep(__name__)
