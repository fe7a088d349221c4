"""`ApiClient`, the base of every API's client, and the hooks by which an API tells the engine about itself."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import LeftBehind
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
"""Attributes that no generated request makes up."""
MAX_RETRIEVALS = 10
"""For each case: enough to reach beyond the first results, without walking a partner's whole database."""


class ApiClient(Reporting[A]):
    """A client for one standard at the Seller under test. Scenarios get it as the fixture `seller`.

    Every request that it sends is recorded, and its answer judged by the rules:

        @requirement("library", "L2")
        def test_a_search_finds_books(seller: ApiClient, on_shelf: JsonObject) -> None:
            answer = seller.send(seller.ask_for(on_shelf))
            answer.expect(answer.entries, "", "at least one book", "The search found no book.")

    An API overrides the hooks whose defaults do not suit it, in a class called `Client` in its `client.py`:

        class Client(ApiClient):
            def may_add(self, name: str, case: JsonObject) -> bool:
                return name != "isbn" and super().may_add(name, case)
    """

    seed_kinds: ClassVar[tuple[str, ...]] = ()
    """The kinds of case that generated ones start from, the matching kind first. By default, every kind."""
    samples: ClassVar[list[JsonObject]] = [{}]
    """Made-up cases, for `init` and for a target that gives none."""
    envelope: ClassVar[JsonObject] = {}
    """What a request's body holds beside the case."""
    case_is_a_query: ClassVar[bool] = False
    """Whether the case operation leaves nothing behind, although it is not a GET. If so, `probe` may use it."""
    at_once: ClassVar[JsonObject] = {}
    """What such a query's body says to forbid the Seller to defer. `init` adds it to its probes."""
    unknown_ids = ("7c0f3e52-91ab-4d6e-8f27-5b3a0c9d14e8", "no-such-id-4eaff88fcc")
    """Ids that no Seller has. It may treat one of the usual form differently from one that is plainly foreign."""

    # Requests, for scenarios and for the engine

    def ask_for(self, case: JsonObject, **query: str) -> Ask:
        """The request that carries a case, in its query or its body as the catalogue says."""
        if self.standard.case_location == "query":
            return Ask(self.standard.case_operation, query=case | query)
        body = case
        for step in reversed(steps(self.standard.case_location)):
            body = {step: body}
        return Ask(self.standard.case_operation, query=query, body=self.envelope | body)

    def ask_with(self, case: JsonObject, settings: JsonObject) -> Ask:
        """The request for a case with some of `settings()`: in the envelope if that has them, or else in the query."""
        in_query = {name: value for name, value in settings.items() if name not in self.envelope}
        in_envelope = {name: value for name, value in settings.items() if name in self.envelope}
        ask = self.ask_for(case, **in_query)
        return replace(ask, body=ask.body | in_envelope) if in_envelope else ask

    def first_answers(self, cases: Sequence[JsonObject]) -> list[A | None]:
        """The answers to the target's own cases, from which others are derived. None where there is no answer.

        A case that this run has sent before is not sent again, and a dry run sends none.
        """
        if self.session.settings.dry_run:
            return [None] * len(cases)
        answers = self.try_all([self.ask_for(case) for case in cases], Intent.SCRIPTED)
        return [answer if answer and answer.exchange.answer else None for answer in answers]

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        """The request that retrieves one resource."""
        return Ask(self.standard.retrieval or "GET /{id}", resource_id, query)

    def retrieve(self, resource_id: str, **query: str) -> A:
        return self.send(self.ask_by_id(resource_id, **query))

    def retrieve_all(self, resources: Sequence[JsonObject]) -> list[A]:
        """Retrieve those of `resources` that have an id. If there are many, only the first few and the last."""
        ids = [resource.get("id") for resource in resources]
        distinct_ids = list(dict.fromkeys(value for value in ids if value and isinstance(value, str)))
        if len(distinct_ids) > MAX_RETRIEVALS:
            distinct_ids = [*distinct_ids[: MAX_RETRIEVALS - 1], distinct_ids[-1]]
        return self.send_all([self.ask_by_id(resource_id) for resource_id in distinct_ids])

    # Hooks for clean-up, which the pytest plugin calls

    def clean_up_scenario(self) -> None:
        """Remove what the scenario made on the Seller's side. Runs however it ended, unless the run is suspended."""

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Close whatever the run still has open, going by all its exchanges with this API.

        It runs when the run finishes, and for `cleanup`. So it must rely on nothing that a scenario kept in memory.
        """

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterable[LeftBehind]:
        """What the same exchanges show to be still at the Seller, or perhaps to be. It sends nothing."""
        return []

    # Hooks for `init`, which looks for the API at a URL and takes cases from a recording

    def probe(self) -> Ask:
        """A request that shows whether the API is there, and neither creates nor defers anything.

        A run also starts with it, if the case operation creates something.
        """
        method, _, path = self.standard.case_operation.partition(" ")
        if method == "GET" or self.case_is_a_query:
            return self.ask_for(self.samples[0])
        if listing := self.contract.operations.get(f"GET {path}"):
            return Ask(listing.key, query={"limit": "1"} if "limit" in listing.query else {})
        return self.ask_by_id(self.unknown_ids[0])

    def is_pending(self, answer: Answer) -> bool:
        """Whether the Seller deferred, so that the outcome must be read from a later retrieval by the answer's id."""
        return False

    def recorded_outcome(self, answer: Answer) -> str:
        """The kind of case that a recorded request can serve as. Empty if it could end otherwise in a run."""
        return self.outcome_of(answer)

    def options_shown_by(self, answer: Answer) -> JsonObject:
        """The options that a target file must give for a Seller that was recorded giving this answer."""
        return {}

    # Hooks for all generated requests

    @cached_property
    def case_shape(self) -> Shape:
        return case_shape(self.standard, self.contract)

    def seeds(self) -> list[JsonObject]:
        """The cases that generated ones start from, the matching ones first."""
        kinds = self.seed_kinds or self.standard.cases
        cases = [case for kind in kinds for case in self.data.cases(kind)]
        return cases or self.samples

    def why_not_generate(self) -> str:
        """Why generated requests would only do harm here, or "". The plugin asks before each scenario that has them."""
        answers = self.first_answers(self.seeds())
        if all(answer and answer.status >= 500 and answer.status != 501 for answer in answers):
            return "Every case got a server error (5xx), so no generated request was sent."
        return ""

    def kind_of(self, case: JsonObject) -> object:
        """A key that is equal for cases with the same optional attributes. The probes start from one of each kind."""
        return case.get("@type")

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Whether the attribute `name` may be added to `case` with a made-up value. `Form` and `absent_slots` ask."""
        return name not in NEVER_ADDED

    def several(self, entries: list[Json]) -> list[Json]:
        """A list's entries, made into two or more with a repeat. The sweep sends them; `Form` may take the second."""
        return [*entries, entries[0]]

    def within_terms(self, case: JsonObject) -> JsonObject:
        """`case`, changed where the contract allows what the standard or the agreed terms do not.

        `explore` passes every generated case through this before it is sent.
        """
        return case

    def is_valid(self, case: JsonObject) -> bool:
        """Whether the request for `case` fits the contract. `explore` sends no other."""
        operation = self.contract.operations[self.standard.case_operation]
        if operation.request.shape is None:
            return validator(self.case_shape).is_valid(case)
        return body_is_valid(operation, self.ask_for(case).body, closed=self.standard.closed)

    # Hooks for the pairwise probe, `probing.combinations`

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that gets such an answer. Empty for an answer that no case is meant to get."""
        if not answer.succeeded:
            return ""
        return "found" if answer.json else "empty"

    def family_of(self, case: JsonObject) -> object:
        """A key that is equal for cases which can have the same attributes. Pairs are counted within a family."""
        for _, node, _ in self.case_shape.objects(case):
            if node.get("@type"):
                return node["@type"]
        return ""

    def cases_that_are_refused(self) -> list[JsonObject]:
        """The target's cases that are not of the `seed_kinds`. Pairs are tried under their outcomes too."""
        if not self.seed_kinds:
            return []
        kinds = [kind for kind in self.standard.cases if kind not in self.seed_kinds]
        return [case for kind in kinds for case in self.data.cases(kind)]

    def settings(self) -> JsonObject:
        """What a request may also say, in its envelope or its query, each with a value that keeps the outcome."""
        return {}

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Sets of values, mostly from `answer`, that can be added to `case` and should keep its outcome.

        Each set is shaped like a case, and fills one `Form`. `peers` are the cases that have the same outcome.
        """
        return []

    def is_detailed(self, case: JsonObject) -> bool:
        """Whether `case` has a detail that singles out a thing, as `refinements` adds. If so, it is probed apart."""
        return False

    # Hooks for the probes with the Seller's own data, `probing.own_data`

    def resources_in(self, answer: Answer) -> list[JsonObject]:
        """The things in an answer that can be retrieved by their id."""
        return answer.entries if self.standard.retrieval else []

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        """Cases that describe the things in an answer with the Seller's own values, to be sent back to it."""
        return []

    def identifies(self, name: str) -> bool:
        """Whether a case with another value in the attribute `name` is about another thing. If so, one is sent."""
        return not self.goes_alone(name)

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """A case that does not match, in other words, or with one more likely detail that may single out a thing."""
        return []

    # Hooks for the sweep of awkward text, `fuzz.sweep`

    def swept_together(self, cases: list[JsonObject]) -> list[JsonObject]:
        """One seed of each kind, joined into fewer cases where one request can hold more than one kind."""
        return cases

    def goes_alone(self, name: str) -> bool:
        """Whether a change to the attribute `name` needs its own request, as it would hide what becomes of the rest."""
        return False

    # Hooks for invalid requests, `fuzz.invalid`

    def invalid_cases(self) -> list[JsonObject]:
        """Cases that a Buyer must not send, beyond those that follow from the contract."""
        return []

    def is_harmless(self, ask: Ask) -> bool:
        """Whether an invalid request would cost the Seller nothing, should it be accepted. No other is sent."""
        return True


def client_for(session: Session, standard: Standard) -> ApiClient:
    """The `Client` in the API's folder, or the plain client if it needs none of its own."""
    client_class: type[ApiClient] = getattr(standard.part("client"), "Client", ApiClient)
    return client_class(session, standard)


keep(__name__)
