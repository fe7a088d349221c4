"""The client for Address v7."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from conformance.apis.address_v7.options import Options
from conformance.apis.places.client import AddressApiClient, PlaceAnswer
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import Json, JsonObject, value_at
from conformance.traffic.exchange import Intent

_SOMEWHERE = {"city": "Nowhere", "postcode": "00000", "country": "Ireland"}
_SET_BY_AGREEMENT = ("spatialRef", "externalReferenceType", "@schemaLocation")
_OWED_BY_BUYERS = ("postcode", "streetNr")
"""R13 and R14 oblige a Buyer to send these wherever they are in use, although the contract makes them optional."""


class AddressClient(AddressApiClient):
    """The `seller` fixture of the Address v7 scenarios."""

    data: Options
    envelope: ClassVar[JsonObject] = {"provideAlternative": True}
    samples: ClassVar[list[JsonObject]] = [
        {"@type": "FieldedAddress", "streetNr": "1", "streetName": "Conformance Test", **_SOMEWHERE},
        {"@type": "FormattedAddress", "addrLine1": "1 Conformance Test", **_SOMEWHERE},
    ]

    def validate(self, address: JsonObject) -> PlaceAnswer:
        return self.send(self.ask_for(address))

    def validate_known(self, *types: str) -> list[PlaceAnswer]:
        """The answers to the `match` cases of some types. The types of those cases are the agreed ones."""
        if not self.data.match:
            raise Unexamined
        cases = [case for case in self.data.match if case["@type"] in types]
        if not cases:
            raise NotApplicable(f"No `match` case is a {' or a '.join(types)}, so neither type is agreed.")
        return self.send_all([self.ask_for(case) for case in cases])

    def try_all(self, asks: Sequence[Ask], intent: Intent) -> list[PlaceAnswer | None]:
        """Send as any client does, but mark the generated requests that break a rule on the Buyer."""
        if intent is Intent.GENERATED:
            asks = [replace(ask, bends_a_rule=self._lacks_what_buyers_owe(ask)) for ask in asks]
        return super().try_all(asks, intent)

    def _lacks_what_buyers_owe(self, ask: Ask) -> bool:
        """Whether the address lacks a postcode or a street number that a case of its type has.

        Such addresses are still sent, because the contract allows them and Sellers do meet them.
        """
        address = value_at(ask.body, self.standard.case_location)
        if not isinstance(address, dict):
            return False
        lacking = [name for name in _OWED_BY_BUYERS if not str(address.get(name, "")).strip()]
        seeds = self._seeds_of_type(address.get("@type"))
        return any(name in seed for seed in seeds for name in lacking)

    def recorded_outcome(self, answer: Answer) -> str:
        """For `init`: the kind of case that a recorded validation makes. Empty if it makes none."""
        outcome = self.outcome_of(answer)
        asked_for_alternates = value_at(answer.exchange.request.json, "/provideAlternative") is True
        if outcome == "noMatch" and not asked_for_alternates:
            # A run does ask for alternates, so the same address might get some.
            return ""
        return outcome

    def seeds(self) -> list[JsonObject]:
        """The cases that generated ones start from, of the agreed types only if `match` cases show which those are."""
        agreed_types = {case["@type"] for case in self.data.match}
        return [case for case in super().seeds() if case["@type"] in agreed_types or not agreed_types]

    def _seeds_of_type(self, address_type: Json) -> list[JsonObject]:
        return [seed for seed in self.seeds() if seed["@type"] == address_type]

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """The usual refinements, and a fielded case as a formatted one: a target seldom gives each outcome in both."""
        refinements = super().refinements(case)
        if case["@type"] == "FieldedAddress" and self._seeds_of_type("FormattedAddress"):
            return [*refinements, _as_formatted(case)]
        return refinements

    def invalid_cases(self) -> list[JsonObject]:
        """An address with an id, and a label without its type. MEF's draft test plan expects both to be refused."""
        with_id = self.seeds()[0] | {"id": self.unknown_ids[0]}
        labels = self._seeds_of_type("GeographicAddressLabel")
        reference = labels[0].get("externalReferenceId", "X1") if labels else "X1"
        untyped_label = {"@type": "GeographicAddressLabel", "externalReferenceId": reference}
        return [with_id, untyped_label]

    def within_terms(self, case: JsonObject) -> JsonObject:
        """`case`, with the values that are a matter of agreement taken from the target's first case of its type."""
        seeds = self._seeds_of_type(case.get("@type"))
        if not seeds:
            return case
        return case | {name: seeds[0][name] for name in _SET_BY_AGREEMENT if name in seeds[0]}


def _as_formatted(fielded: JsonObject) -> JsonObject:
    line = " ".join(fielded[name] for name in ("streetNr", "streetName", "streetType") if fielded.get(name))
    area = {name: fielded[name] for name in ("city", "postcode", "country") if name in fielded}
    return {"@type": "FormattedAddress", "addrLine1": line} | area


Client = AddressClient
