"""What queries and their sites must keep."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.places.rules.answers import RETRIEVE_SITE, SiteList, Sites, any_substance, off_filter
from conformance.apis.places.rules.buyers import Submission
from conformance.apis.places.rules.identity import SITE_FACTS
from conformance.apis.places.rules.representations import Conflict, conflicts, contradictions, representations
from conformance.apis.places.rules.retrieval import Description, Recalled, described_representations
from conformance.apis.places.rules.sameness import CORE, facts, plainly_differ
from conformance.apis.site_v8.options import Agreed
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in
from conformance.rules import Call, Exempt, Finding, Findings, View, rule
from conformance.rules.payload import Payload
from conformance.rules.shared import Retrieved, missing
from conformance.text import fold, whole_number

BY_REFERENCE = "GeographicAddressRef"
BY_VALUE = "GeographicAddress_Query"
FILTERS = ("name", "administrativeAuthority", "customerName", "siteRestrictionType", "networkType", "subUnit")
ENUMERATED_FILTERS = ("siteRestrictionType", "networkType")
NO_RETRIEVAL = "The Seller does not offer retrieval by id (501)."

_MANDATORY = ("id", *FILTERS, "place")


def _kind(place: Json) -> Json:
    return place.get("@type", ABSENT) if isinstance(place, dict) else ABSENT


@dataclass
class Found(View):
    """The places of the sites that a query found, beside the place that it asked for."""

    asked: JsonObject
    places: list[tuple[str, JsonObject]]

    @classmethod
    def of(cls, call: Call) -> Self | None:
        listed = call.view(SiteList)
        if listed is None or not isinstance(call.request.json, dict):
            return None
        places = [(f"{at}/place", site["place"]) for at, site in listed.sites if isinstance(site.get("place"), dict)]
        return cls(call, call.request.json.get("place", {}), places) if places else None

    def can_be_compared(self) -> bool:
        """Other kinds of representation than were sent say nothing of where a site is."""
        claims = list(representations(self.asked))
        return any(
            _kind(place) == BY_REFERENCE
            or any(claim.keys() & each.keys() for kind, _, claim in claims for _, each in objects_in(place.get(kind)))
            for _, place in self.of_the_same_kind()
        )

    def of_the_same_kind(self) -> list[tuple[str, JsonObject]]:
        return [(pointer, place) for pointer, place in self.places if _kind(place) == _kind(self.asked)]


def _is_same_id(found: Found, given: Json) -> bool:
    """A Seller may see through the padding, case or zeros that a generated request adds to a real id."""
    spellings = {fold(str(each)).lstrip("0") for each in (found.asked.get("id"), given)}
    return given == found.asked.get("id") or (found.call.generated and len(spellings) == 1)


def _plainly_elsewhere(asked: JsonObject, place: JsonObject) -> list[Conflict]:
    """For a generated place, whose added details and representations a Seller may fairly pass over."""

    def is_plain(conflict: Conflict) -> bool:
        name = conflict.pointer.rpartition("/")[2]
        return name in CORE and plainly_differ(name, conflict.expected, conflict.actual)

    compared = [each for attribute, _, claim in representations(asked) for each in conflicts(claim, attribute, place)]
    plain = [[conflict for conflict in each if is_plain(conflict)] for each in compared]
    return plain[0][:1] if plain and all(plain) else []


@rule("mplify122.1", "R9", when=Found.of_the_same_kind, proves=Found.can_be_compared)
def sites_are_at_the_place_asked_for(found: Found) -> Findings:
    message = "A listed site is somewhere else."
    for pointer, place in found.of_the_same_kind():
        if _kind(place) == BY_REFERENCE and not _is_same_id(found, place.get("id")):
            yield Finding(f"{pointer}/id", found.asked.get("id"), place.get("id", ABSENT), message)
        for each in (_plainly_elsewhere if found.call.generated else contradictions)(found.asked, place):
            yield Finding(pointer + each.pointer, each.expected, each.actual, message, any_attribute=True)


def _same_kind(found: Found) -> Findings:
    for pointer, place in found.places:
        if _kind(place) != _kind(found.asked):
            yield Finding(
                f"{pointer}/@type", _kind(found.asked), _kind(place), "The place is of another kind than was sent."
            )


@rule(
    "mplify122.1",
    "R15",
    when=lambda found: _kind(found.asked) == BY_REFERENCE,
    proves=lambda found: any_substance(found.places),
)
def a_reference_gets_references(found: Found) -> Findings:
    yield from _same_kind(found)


@rule(
    "mplify122.1",
    "R16",
    when=lambda found: _kind(found.asked) == BY_VALUE,
    proves=lambda found: any_substance(found.places),
)
def a_value_gets_values(found: Found) -> Findings:
    yield from _same_kind(found)


@rule("mplify122.1", "R13", when=lambda listed: listed.sites)
def listed_sites_are_whole(listed: SiteList) -> Findings:
    yield from missing(listed.sites, _MANDATORY)


@rule("mplify122.1", "R17")
def a_retrieved_site_is_whole(retrieved: Retrieved) -> Findings:
    yield from missing([("", retrieved.resource)], _MANDATORY)


def _described(site: JsonObject) -> list[Description]:
    place = site.get("place")
    reference = [(BY_REFERENCE, "/place", facts(site["place"], {"id"}))] if _kind(place) == BY_REFERENCE else []
    own = facts(site, SITE_FACTS | {"subUnit", "subUnitNumber"})
    return [("", "", own), *reference, *described_representations(place, "/place")]


class RecalledSite(Recalled):
    @classmethod
    def of(cls, call: Call) -> Self | None:
        found = call.view(Sites)
        return cls.compare(call, found.sites, _described) if found else None


@rule("mplify122.1", "UC5", proves=False)
def a_retrieval_is_of_the_site_that_was_listed(recalled: RecalledSite) -> Findings:
    yield from recalled.losses


@rule("mplify122.1", "R18")
def a_retrieved_place_is_of_the_agreed_kind(retrieved: Retrieved) -> Findings:
    agreed, actual = retrieved.call.terms.of(Agreed).site_place, _kind(retrieved.resource.get("place"))
    if actual != agreed:
        yield Finding("/place/@type", agreed, actual, "The kind of place was not agreed.")


@rule("mplify122.1", "UC5", "R17", "R19", proves=False, when=lambda view: view.call.operation == RETRIEVE_SITE)
def retrieval_is_optional(view: View) -> Findings:
    if view.call.answer and view.call.answer.status == 501:
        yield Exempt(NO_RETRIEVAL)


@rule("mplify122.1", "UC4", proves=False)
def the_list_honours_limit_and_filters(listed: SiteList) -> Findings:
    request, size = listed.call.request, len(listed.call.result)
    # Some servers read a limit of 0 as no limit, and the guide does not say.
    if (limit := whole_number(request.query.get("limit"))) and size > limit:
        yield Finding("", f"at most {limit} sites", f"{size} sites", "The page is longer than `limit`.")
    yield from off_filter(listed, request.json or {}, ENUMERATED_FILTERS)


@rule("mplify122.1", "R6")
def a_query_has_a_place(sent: Submission) -> Findings:
    place = sent.body.get("place", ABSENT)
    if not isinstance(place, dict) or not (place.get("id") or any(each for _, _, each in representations(place))):
        yield Finding(
            "/place", "an address id or a representation", place, "The query gives no place.", in_request=True
        )


@rule("mplify122.1", "R7", when=lambda sent: "place" in sent.body)
def a_queried_place_is_of_an_agreed_kind(sent: Submission) -> Findings:
    agreed = sent.call.terms.of(Agreed).query_places or []
    if (actual := _kind(sent.body["place"])) not in agreed:
        yield Finding("/place/@type", " or ".join(agreed), actual, "The kind of place was not agreed.", in_request=True)


def _filters_are_well_formed(sent: Submission, at_least: int, otherwise: str) -> Findings:
    used = [f"/{name}" for name in FILTERS if name in sent.body]
    written = sent.call.view(Payload)
    if len(used) < at_least or written is None:
        yield Exempt(otherwise)
    else:
        yield from (written.finding_for(each) for each in written.problems if each.pointer.startswith(tuple(used)))


@rule("mplify122.1", "O1")
def filters_are_well_formed(sent: Submission) -> Findings:
    yield from _filters_are_well_formed(sent, 1, "The Buyer uses no filters.")


@rule("mplify122.1", "O2")
def combined_filters_are_well_formed(sent: Submission) -> Findings:
    yield from _filters_are_well_formed(sent, 2, "The Buyer combines no filters.")
