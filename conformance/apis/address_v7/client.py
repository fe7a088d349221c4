"""The client for Address v7."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from conformance.apis.address_v7.options import Options
from conformance.apis.places.client import AddressApiClient, PlaceAnswer
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject, value_at
from conformance.traffic.exchange import Intent

_SOMEWHERE = {"city": "Nowhere", "postcode": "00000", "country": "Ireland"}
_SET_BY_AGREEMENT = ("spatialRef", "externalReferenceType")


class AddressClient(AddressApiClient):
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
        if intent is Intent.GENERATED:
            asks = [replace(ask, bends_a_rule=self._lacks_what_buyers_owe(ask)) for ask in asks]
        return super().try_all(asks, intent)

    def _lacks_what_buyers_owe(self, ask: Ask) -> bool:
        """R13 and R14. The contract allows it, and Sellers meet such addresses all the same."""
        address = value_at(ask.body, self.standard.case_location)
        return isinstance(address, dict) and any(
            name in seed and seed["@type"] == address.get("@type") and not str(address.get(name, "")).strip()
            for seed in self.seeds()
            for name in ("postcode", "streetNr")
        )

    def recorded_outcome(self, answer: Answer) -> str:
        """A run asks for alternates, and may then get some."""
        outcome = self.outcome_of(answer)
        asked_for_them = value_at(answer.exchange.request.json, "/provideAlternative") is True
        return outcome if asked_for_them or outcome != "noMatch" else ""

    def seeds(self) -> list[JsonObject]:
        agreed = {case["@type"] for case in self.data.match}
        return [case for case in super().seeds() if case["@type"] in agreed or not agreed]

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """A fielded case as a formatted one too: a target seldom gives each outcome in both."""
        if case["@type"] != "FieldedAddress" or all(each["@type"] != "FormattedAddress" for each in self.seeds()):
            return super().refinements(case)
        line = " ".join(case[name] for name in ("streetNr", "streetName", "streetType") if case.get(name))
        area = {name: case[name] for name in ("city", "postcode", "country") if name in case}
        return [*super().refinements(case), {"@type": "FormattedAddress", "addrLine1": line} | area]

    def invalid_cases(self) -> list[JsonObject]:
        """MEF's draft test plan expects both to be refused."""
        label = next((case for case in self.seeds() if case["@type"] == "GeographicAddressLabel"), {})
        untyped = {"@type": "GeographicAddressLabel", "externalReferenceId": label.get("externalReferenceId", "X1")}
        return [self.seeds()[0] | {"id": self.unknown_ids[0]}, untyped]

    def within_terms(self, case: JsonObject) -> JsonObject:
        model = next((seed for seed in self.seeds() if seed["@type"] == case.get("@type")), {})
        return case | {name: model[name] for name in (*_SET_BY_AGREEMENT, "@schemaLocation") if name in model}


Client = AddressClient
