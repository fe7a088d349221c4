"""What the Address and Site clients share."""

from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH, matches_in
from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.jsondata import Json, JsonObject
from conformance.rules.shared import Located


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

    def goes_alone(self, name: str) -> bool:
        """A changed country puts the whole address outside the Seller's area."""
        return name == "country"

    def several(self, entries: list[Json]) -> list[Json]:
        if isinstance(entries[0], dict) and "subUnitNumber" in entries[0]:
            return [entries[0] | {"subUnitType": kind} for kind in ("SUITE", "FLOOR", "SUITE")]
        return super().several(entries)
