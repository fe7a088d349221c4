"""The parts of an Address or Site answer: their names, their views, and checks that several rules make on them."""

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


def _alternates_in(validation: JsonObject) -> Located:
    return objects_in(validation.get(ALTERNATES), f"/{ALTERNATES}")


def matches_in(validation: JsonObject) -> Located:
    """The best match, if there is one, and then the alternates, each with its pointer."""
    best = validation.get(BEST_MATCH)
    alternates = _alternates_in(validation)
    if best and isinstance(best, dict):
        return [(f"/{BEST_MATCH}", best), *alternates]
    return alternates


def best_match_repeats(validation: JsonObject) -> Iterator[Finding]:
    """A finding for each alternate that has the best match's id."""
    best = validation.get(BEST_MATCH)
    if not isinstance(best, dict) or not best.get("id"):
        return
    for pointer, alternate in _alternates_in(validation):
        if alternate.get("id") == best["id"]:
            message = "The best match is also listed as an alternate."
            yield Finding(f"{pointer}/id", "an id other than the best match's", best["id"], message)


class SiteList(Listed):
    """A successful answer to a search for sites."""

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
    """A finding for each listed site that has another value than one of the filters in `names` asked for.

    Use it for enumerations only: how free text matches is the Seller's choice.
    """
    for name in names:
        wanted = filters.get(name)
        if not wanted:
            continue
        for pointer, site in listed.sites:
            if name in site and site[name] != wanted:
                yield Finding(f"{pointer}/{name}", wanted, site[name], "A listed site does not fit the filter.")


_NO_SUBSTANCE = {"@type", "@schemaLocation", "id", "href", "allowsNewSite", "hasPublicSite"}
"""The attributes that say nothing of where a place is."""


def has_substance(place: Json) -> bool:
    """Whether a place says where it is. A `@type` alone is no evidence that the Seller supports that type."""
    if not isinstance(place, dict):
        return False
    if place.get("@type") == "GeographicAddressRef" and place.get("id"):
        return True
    return any(value for name, value in place.items() if name not in _NO_SUBSTANCE)


def any_substance(found: Located) -> bool:
    """Whether any of the places says where it is."""
    return any(has_substance(place) for _, place in found)
