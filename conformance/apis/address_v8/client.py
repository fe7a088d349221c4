"""The client for Address v8."""

from dataclasses import replace
from typing import ClassVar

from conformance.apis.address_v8.options import Options
from conformance.apis.address_v8.rules.validations import INSTANT, POLL, STATES
from conformance.apis.lso.deferral import Followed, Polling
from conformance.apis.lso.hub import Subscribing
from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.places.lawful import SAMPLE_ADDRESS, kinds_in, lawful_address
from conformance.apis.places.options import RepresentationTerms
from conformance.apis.places.rules.representations import KINDS
from conformance.catalogue import Standard
from conformance.clients.outcomes import Unexamined
from conformance.clients.session import Session
from conformance.jsondata import JsonObject

FINAL_STATES = ("ready", "rejected")
NEVER_DEFERRED = "The Seller answered every case at once. Give a `match` case that it defers, or set `deferred: false`."


class Deferral(Followed[PlaceAnswer]):
    @property
    def was_deferred(self) -> bool:
        return self.first.succeeded and (self.first.status == 201 or self.first.at("/state") not in FINAL_STATES)


class AddressV8Client(PlaceClient, Polling[PlaceAnswer], Subscribing[PlaceAnswer]):
    data: Options
    terms: RepresentationTerms
    poll, states, noun = POLL, STATES, "validation"
    envelope: ClassVar[JsonObject] = {INSTANT: True}
    samples: ClassVar[list[JsonObject]] = [SAMPLE_ADDRESS]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._deferrals: dict[str, Deferral] = {}

    def validate_at_once(self, address: JsonObject, *, fresh: bool = False) -> PlaceAnswer:
        return self.send(replace(self.ask_for(address), fresh=fresh))

    def validate(self, address: JsonObject) -> PlaceAnswer:
        """The result, by whichever way the Seller gives it. One that can only defer refuses an instant request."""
        answer = self.validate_at_once(address)
        cannot_hurry = answer.status in (422, 501) or (not answer.succeeded and self.only_defers())
        if self.data.deferred and cannot_hurry and "tooManyRecords" not in answer.error_codes:
            return self.finished(self.validate_patiently(address))
        return self.finished(self.follow(answer))

    def only_defers(self) -> bool:
        return not self.validate_at_once(self.seeds()[0]).succeeded

    def validate_patiently(self, address: JsonObject, *, fresh: bool = False) -> Deferral:
        """Allow the Seller to defer, and poll if it does."""
        if fresh or repr(address) not in self._deferrals:
            ask = self.ask_for(address)
            self._deferrals[repr(address)] = self.follow(
                self.send(replace(ask, body=ask.body | {INSTANT: False}, creates=True))
            )
        deferral = self._deferrals[repr(address)]
        return Deferral([self.adopt(answer.exchange) for answer in deferral.answers])

    def follow(self, first: PlaceAnswer) -> Deferral:
        deferral = Deferral([first])
        if deferral.was_deferred:
            self.poll_to_the_end(deferral)
        return deferral

    def deferrable_case(self) -> JsonObject:
        """A case that the Seller really defers. It may always answer at once."""
        self.require_deferring()
        cases = [*self.data.match, *self.data.partial, *self.data.no_match]
        for case in cases:
            if self.validate_patiently(case).was_deferred:
                return case
        raise Unexamined(NEVER_DEFERRED if cases else "")

    def kind_of(self, case: JsonObject) -> object:
        return kinds_in(case)

    def may_add(self, name: str, case: JsonObject) -> bool:
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        return lawful_address(case, self.seeds(), self.terms)


Client = AddressV8Client
