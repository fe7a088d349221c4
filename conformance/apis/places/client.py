"""What the Address and Site clients share."""

from functools import reduce

from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH, matches_in
from conformance.apis.places.rules.sameness import CORE
from conformance.clients.answer import Answer
from conformance.clients.base import NEVER_ADDED, ApiClient
from conformance.contract.model import Shape
from conformance.contract.validate import validator
from conformance.fuzz.slots import absent_slots, filled
from conformance.jsondata import ABSENT, Json, JsonObject, overlaid, walk
from conformance.rules.shared import Located

IDENTIFYING = CORE | {"id", "geographicAddress.id", "streetNrSuffix", "subUnitNumber", "postcode", "x", "latitude"}
"""A case with another value in one of these attributes is about another place."""

_SITE_UNIT_DEPTH = 3
"""The length of the path `subUnit/0/subUnitNumber`, which is a site's own unit. An address's unit lies deeper."""


def _matches_of(answer: Answer) -> Located:
    if answer.succeeded and isinstance(answer.json, dict):
        return matches_in(answer.json)
    return []


class PlaceAnswer(Answer):
    """An answer of an Address or Site API, with its parts by name."""

    @property
    def best_match(self) -> Json:
        return self.at(f"/{BEST_MATCH}")

    @property
    def alternates(self) -> Json:
        return self.at(f"/{ALTERNATES}")

    @property
    def matches(self) -> Located:
        """The best match and the alternates of a successful validation, each with its pointer."""
        return _matches_of(self)

    @property
    def sites(self) -> list[JsonObject]:
        return self.entries


class PlaceClient(ApiClient[PlaceAnswer]):
    """The base of the Address and Site clients. It tells the engine what generated requests about places may hold."""

    answer_type = PlaceAnswer
    seed_kinds = ("match", "partial", "noMatch")
    case_is_a_query = True

    def goes_alone(self, name: str) -> bool:
        """Only the country is changed by itself, since that puts the whole address outside the Seller's area."""
        return name == "country"

    def identifies(self, name: str) -> bool:
        """Whether another value in this attribute means another address."""
        return name in IDENTIFYING

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """The case with unit 1 added to its address, since most buildings with units have one of that number."""
        for slot in absent_slots(self, case):
            if slot.path[-1] == "subUnitNumber" and len(slot.path) > _SITE_UNIT_DEPTH:
                return [filled(self.case_shape, case, {slot: "1"})]
        return []

    def is_detailed(self, case: JsonObject) -> bool:
        """Whether the case names a unit."""
        return any(pointer.endswith("/subUnitNumber") for pointer, _ in walk(case))

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that gets such an answer. Empty for one that no case is meant to get."""
        if "tooManyRecords" in answer.error_codes:
            return "tooMany"
        if answer.status == 422 and "otherIssue" in answer.error_codes:
            return "outOfArea"
        if not answer.succeeded:
            return ""
        if answer.entries or answer.at(f"/{BEST_MATCH}"):
            return "match"
        if answer.at(f"/{ALTERNATES}"):
            return "partial"
        return "noMatch"

    def as_sent(self, shape: Shape, value: Json) -> Json:
        """A value from the Seller, without the parts that a Buyer may not send. ABSENT if nothing valid is left."""
        variant = shape.variant_for(value)
        if variant and variant.items and isinstance(value, list):
            entries = [self.as_sent(variant.items, entry) for entry in value]
            return [entry for entry in entries if entry is not ABSENT] or ABSENT
        if variant and isinstance(value, dict):
            value = self._sendable_attributes(variant, value)
        if value in ("", {}) or not validator(shape).is_valid(value):
            return ABSENT
        return value

    def _sendable_attributes(self, shape: Shape, attributes: JsonObject) -> JsonObject:
        sendable = {}
        for name, value in attributes.items():
            if name not in shape.properties or name in shape.read_only or name in NEVER_ADDED:
                continue
            sendable_value = self.as_sent(shape.properties[name], value)
            if sendable_value is not ABSENT:
                sendable[name] = sendable_value
        return sendable

    def several(self, entries: list[Json]) -> list[Json]:
        """A list of units becomes three, of which the first and the last are the same."""
        first = entries[0]
        if isinstance(first, dict) and "subUnitNumber" in first:
            return [first | {"subUnitType": unit_type} for unit_type in ("SUITE", "FLOOR", "SUITE")]
        return super().several(entries)


class AddressApiClient(PlaceClient):
    """The base of both Address clients. It turns the addresses in the Seller's answers into new cases."""

    def resources_in(self, answer: Answer) -> list[JsonObject]:
        """The best match and the alternates, which can be retrieved by their ids."""
        return [address for _, address in _matches_of(answer)]

    def described(self, address: JsonObject) -> Json:
        """An address of the Seller's, as a case. ABSENT if it makes no valid one."""
        return self.as_sent(self.case_shape, address)

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        """New cases that describe the addresses in an answer, in the Seller's own words."""
        cases = [self.described(address) for address in self.resources_in(answer)]
        return [case for case in cases if case]

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """The Seller's matches for `case`, merged into one address in which the best match's values win."""
        # An alternate's details would turn a near address into a known one.
        if self.outcome_of(answer) != "match":
            return []
        family = self.family_of(case)
        matches = [match for match in self.cases_from(answer) if self.family_of(match) == family]
        if not matches:
            return []
        return [reduce(overlaid, reversed(matches))]
