"""Rules on a Buyer's searches for sites, and on the sites that the Seller gives."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.places.rules.answers import SiteList, Sites, any_substance, off_filter
from conformance.apis.places.rules.identity import SITE_FACTS, SiteSightings, site_ids
from conformance.apis.places.rules.retrieval import Description, Recalled
from conformance.apis.places.rules.sameness import IDENTITY, facts
from conformance.jsondata import ABSENT, JsonObject, objects_in
from conformance.rules import Call, Finding, Findings, View, advisory, rule, shown
from conformance.rules.shared import missing

BY_ID = "geographicAddress.id"
BY_VALUE = ("streetNr", "streetName", "streetType", "city", "postcode", "country")


@rule("mef122", "R13")
def sites_have_ids(found: Sites) -> Findings:
    yield from missing(found.sites, ["id"])


def _shows_a_place(answer: Sites) -> bool:
    return any(any_substance(objects_in(site.get("place"))) for _, site in answer.sites)


def _described(site: JsonObject) -> list[Description]:
    """One description of the site itself, and one of each of its places, whose kind is its type."""
    descriptions = [("", "", facts(site, SITE_FACTS))]
    for pointer, place in objects_in(site.get("place"), "/place"):
        descriptions.append((str(place.get("@type")), pointer, facts(place, IDENTITY | {"id"})))
    return descriptions


class RecalledSite(Recalled):
    """A retrieved site that a list had shown."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        answer = call.view(Sites)
        return cls.compare(call, answer.sites, _described) if answer else None


@rule("mef122", "UC4", proves=False)
def a_retrieval_is_of_the_site_that_was_listed(recalled: RecalledSite) -> Findings:
    yield from recalled.losses


@rule("mef122", "R14", proves=_shows_a_place)
def sites_have_a_place(found: Sites) -> Findings:
    for pointer, site in found.sites:
        if not site.get("place"):
            yield Finding(f"{pointer}/place", "at least one place", site.get("place", ABSENT), "A site has no place.")


@rule("mef122", "UC3", proves=False)
def an_id_names_one_site(sightings: SiteSightings) -> Findings:
    yield from site_ids(sightings)


@advisory("mef122")
def listed_sites_fit_the_filter(listed: SiteList) -> Findings:
    """An advisory, because MEF 122 leaves all matching to the Seller. Its successor leaves it only for free text."""
    yield from off_filter(listed, listed.call.request.query, ["siteType"])


@dataclass
class Search(View):
    """A Buyer's search for sites, and how it gives the location."""

    role = "buyer"
    by_id: bool
    by_value: list[str]
    """The parts of a street address that it gives."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation != call.standard.case_operation:
            return None
        query = call.request.query
        return cls(call, by_id=bool(query.get(BY_ID)), by_value=[name for name in BY_VALUE if query.get(name)])


@rule("mef122", "R10")
def a_search_gives_a_location(search: Search) -> Findings:
    """An id and a street address together will do. So will some of the six parts, since not every address has all."""
    if not search.by_id and not search.by_value:
        expected = f"{BY_ID}, or a street address ({', '.join(BY_VALUE)})"
        yield Finding(BY_ID, expected, ABSENT, "The search gives no location.", "query", in_request=True)


@shown("mef122", "R7", "R16")
def buyer_searches_by_street_address(search: Search) -> bool:
    return bool(search.by_value)
