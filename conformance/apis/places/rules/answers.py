"""The parts of an Address or Site answer."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.apis.lso.rules.paging import Listed
from conformance.jsondata import Json, JsonObject, objects_in
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding
from conformance.rules.shared import Located, Retrieved

VALIDATE = "POST /geographicAddressValidation"
RETRIEVE_ADDRESS = "GET /geographicAddress/{id}"
RETRIEVE_SITE = "GET /geographicSite/{id}"
BEST_MATCH = "bestMatchGeographicAddress"
ALTERNATES = "alternateGeographicAddress"
SUBMITTED = "submittedGeographicAddress"

ECHO = f"/{SUBMITTED}"


def matches_in(validation: JsonObject) -> Located:
    best = validation.get(BEST_MATCH)
    alternates = objects_in(validation.get(ALTERNATES), f"/{ALTERNATES}")
    return [(f"/{BEST_MATCH}", best), *alternates] if best and isinstance(best, dict) else alternates


def best_match_repeats(validation: JsonObject) -> Iterator[Finding]:
    best = validation.get(BEST_MATCH)
    best_id = best.get("id") if isinstance(best, dict) else None
    for pointer, alternate in objects_in(validation.get(ALTERNATES), f"/{ALTERNATES}"):
        if best_id and alternate.get("id") == best_id:
            message = "The best match is also listed as an alternate."
            yield Finding(f"{pointer}/id", "an id other than the best match's", best_id, message)


class SiteList(Listed):
    @property
    def sites(self) -> Located:
        return self.entries


@dataclass
class Sites(View):
    """The sites of a list or a retrieval."""

    sites: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if retrieved := call.view(Retrieved):
            return cls(call, [("", retrieved.resource)])
        listed = call.view(SiteList)
        return cls(call, listed.sites) if listed and listed.sites else None


def off_filter(listed: SiteList, filters: JsonObject, names: Iterable[str]) -> Iterator[Finding]:
    """For enumerations only: how free text matches is the Seller's choice."""
    for name in names:
        for pointer, site in listed.sites if filters.get(name) else ():
            if site.get(name, filters[name]) != filters[name]:
                yield Finding(f"{pointer}/{name}", filters[name], site[name], "A listed site does not fit the filter.")


_NO_SUBSTANCE = {"@type", "@schemaLocation", "id", "href", "allowsNewSite", "hasPublicSite"}


def has_substance(place: Json) -> bool:
    """Whether a place says where it is. A `@type` alone shows nothing of that type."""
    if not isinstance(place, dict):
        return False
    is_reference = place.get("@type") == "GeographicAddressRef"
    return any(value for name, value in place.items() if name not in _NO_SUBSTANCE or (is_reference and name == "id"))


def any_substance(found: Located) -> bool:
    return any(has_substance(place) for _, place in found)
