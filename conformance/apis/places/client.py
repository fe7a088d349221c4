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


class PlaceAnswer(Answer):
    @property
    def best_match(self) -> Json:
        return self.at(f"/{BEST_MATCH}")

    @property
    def alternates(self) -> Json:
        return self.at(f"/{ALTERNATES}")

    @property
    def matches(self) -> Located:
        return matches_in(self.json) if self.succeeded and isinstance(self.json, dict) else []

    @property
    def sites(self) -> list[JsonObject]:
        return self.entries


class PlaceClient(ApiClient[PlaceAnswer]):
    answer_type = PlaceAnswer
    seed_kinds = ("match", "partial", "noMatch")
    case_is_a_query = True

    def goes_alone(self, name: str) -> bool:
        """A changed country puts the whole address outside the Seller's area."""
        return name == "country"

    def identifies(self, name: str) -> bool:
        return name in IDENTIFYING

    def refinements(self, case: JsonObject) -> list[JsonObject]:
        """Most buildings with units have a unit 1."""
        units = [slot for slot in absent_slots(self, case) if slot.path[-1] == "subUnitNumber" and len(slot.path) > 3]
        return [filled(self.case_shape, case, {slot: "1"}) for slot in units[:1]]

    def is_detailed(self, case: JsonObject) -> bool:
        return any(pointer.endswith("/subUnitNumber") for pointer, _ in walk(case))

    def outcome_of(self, answer: Answer) -> str:
        if "tooManyRecords" in answer.error_codes:
            return "tooMany"
        if not answer.succeeded:
            return "outOfArea" * (answer.status == 422 and "otherIssue" in answer.error_codes)
        return (
            "match"
            if answer.entries or answer.at(f"/{BEST_MATCH}")
            else "partial"
            if answer.at(f"/{ALTERNATES}")
            else "noMatch"
        )

    def as_sent(self, shape: Shape, value: Json) -> Json:
        """The Seller's own words, without what a Buyer may not send. ABSENT where nothing is left."""
        known = shape.variant_for(value)
        if known and known.items and isinstance(value, list):
            return [each for entry in value if (each := self.as_sent(known.items, entry)) is not ABSENT] or ABSENT
        if known and isinstance(value, dict):
            names = [
                name for name in value if name in known.properties and name not in (*known.read_only, *NEVER_ADDED)
            ]
            value = {
                name: each
                for name in names
                if (each := self.as_sent(known.properties[name], value[name])) is not ABSENT
            }
        return value if value not in ("", {}) and validator(shape).is_valid(value) else ABSENT

    def several(self, entries: list[Json]) -> list[Json]:
        if isinstance(entries[0], dict) and "subUnitNumber" in entries[0]:
            return [entries[0] | {"subUnitType": kind} for kind in ("SUITE", "FLOOR", "SUITE")]
        return super().several(entries)


class AddressApiClient(PlaceClient):
    def resources_in(self, answer: Answer) -> list[JsonObject]:
        found = matches_in(answer.json) if answer.succeeded and isinstance(answer.json, dict) else []
        return [address for _, address in found]

    def described(self, address: JsonObject) -> Json:
        """An address of the Seller's, as a case."""
        return self.as_sent(self.case_shape, address)

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        return list(filter(None, map(self.described, self.resources_in(answer))))

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        # An alternate's details would turn a near address into a known one.
        found = self.cases_from(answer) if self.outcome_of(answer) == "match" else []
        alike = [each for each in found if self.family_of(each) == self.family_of(case)]
        return [reduce(overlaid, reversed(alike))] if alike else []
