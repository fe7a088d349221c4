"""Rules on a Buyer's queries for sites, and on the sites that the Seller gives."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.places.rules.answers import RETRIEVE_SITE, SiteList, Sites, any_substance, off_filter
from conformance.apis.places.rules.buyers import Submission
from conformance.apis.places.rules.identity import SITE_FACTS
from conformance.apis.places.rules.representations import (
    Conflict,
    conflicts,
    contradictions,
    has_filled_representation,
    representations,
)
from conformance.apis.places.rules.retrieval import Description, Recalled, described_representations
from conformance.apis.places.rules.sameness import CORE, facts, plainly_differ
from conformance.apis.site_v8.options import Agreed
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in
from conformance.rules import Call, Exempt, Finding, Findings, View, rule
from conformance.rules.payload import Payload
from conformance.rules.shared import Located, Retrieved, missing
from conformance.text import fold, whole_number

BY_REFERENCE = "GeographicAddressRef"
BY_VALUE = "GeographicAddress_Query"
FILTERS = ("name", "administrativeAuthority", "customerName", "siteRestrictionType", "networkType", "subUnit")
ENUMERATED_FILTERS = ("siteRestrictionType", "networkType")
NO_RETRIEVAL = "The Seller does not offer retrieval by id (501)."

_MANDATORY = ("id", *FILTERS, "place")


def _kind(place: Json) -> Json:
    """A place's `@type`, which says whether it is given by reference or by value."""
    return place.get("@type", ABSENT) if isinstance(place, dict) else ABSENT


@dataclass
class Found(View):
    """The places of the sites that a query found, beside the place that it asked for."""

    asked: JsonObject
    places: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        listed = call.view(SiteList)
        if listed is None or not isinstance(call.request.json, dict):
            return None
        places = [
            (f"{pointer}/place", site["place"]) for pointer, site in listed.sites if isinstance(site.get("place"), dict)
        ]
        return cls(call, call.request.json.get("place", {}), places) if places else None

    def can_be_compared(self) -> bool:
        """Whether any site's place has something to set against the place that was asked for.

        A kind of representation that was not sent says nothing of whether a site is in the right place.
        """
        return any(
            _kind(place) == BY_REFERENCE or _share_an_attribute(self.asked, place)
            for _, place in self.of_the_same_kind()
        )

    def of_the_same_kind(self) -> Located:
        """The places that are given as the query's was: by reference, or by value."""
        return [(pointer, place) for pointer, place in self.places if _kind(place) == _kind(self.asked)]


def _share_an_attribute(asked: JsonObject, place: JsonObject) -> bool:
    """Whether two places have representations of one kind with an attribute in common."""
    for attribute, _, claim in representations(asked):
        for _, representation in objects_in(place.get(attribute)):
            if claim.keys() & representation.keys():
                return True
    return False


def _is_same_id(found: Found, listed_id: Json) -> bool:
    """Whether a listed site refers to the address that was asked for."""
    asked_id = found.asked.get("id")
    if listed_id == asked_id:
        return True
    # A Seller may see through the padding, case or zeros that a generated request adds to a real id.
    return found.call.generated and _bare_id(listed_id) == _bare_id(asked_id)


def _bare_id(address_id: Json) -> str:
    return fold(str(address_id)).lstrip("0")


def _plainly_elsewhere(asked: JsonObject, place: JsonObject) -> list[Conflict]:
    """The first conflict, if every comparison of the two places shows a plain one in a core attribute.

    This is for a generated place, whose added details and representations a Seller may fairly ignore.
    """
    plain_conflicts = []
    for attribute, _, claim in representations(asked):
        for comparison in conflicts(claim, attribute, place):
            plain = [conflict for conflict in comparison if _is_plain(conflict)]
            if not plain:
                return []
            plain_conflicts += plain
    return plain_conflicts[:1]


def _is_plain(conflict: Conflict) -> bool:
    return conflict.name in CORE and plainly_differ(conflict.name, conflict.expected, conflict.actual)


@rule("mplify122.1", "R9", when=Found.of_the_same_kind, proves=Found.can_be_compared)
def sites_are_at_the_place_asked_for(found: Found) -> Findings:
    message = "A listed site is somewhere else."
    for pointer, place in found.of_the_same_kind():
        if _kind(place) == BY_REFERENCE and not _is_same_id(found, place.get("id")):
            yield Finding(f"{pointer}/id", found.asked.get("id"), place.get("id", ABSENT), message)
        if found.call.generated:
            differences = _plainly_elsewhere(found.asked, place)
        else:
            differences = list(contradictions(found.asked, place))
        for conflict in differences:
            yield Finding(pointer + conflict.pointer, conflict.expected, conflict.actual, message, any_attribute=True)


def _same_kind(found: Found) -> Findings:
    for pointer, place in found.places:
        if _kind(place) != _kind(found.asked):
            message = "The place is of another kind than was sent."
            yield Finding(f"{pointer}/@type", _kind(found.asked), _kind(place), message)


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
    """One description of the site itself, and one of its place's reference or of each representation."""
    descriptions = [("", "", facts(site, SITE_FACTS | {"subUnit", "subUnitNumber"}))]
    place = site.get("place")
    if _kind(place) == BY_REFERENCE:
        descriptions.append((BY_REFERENCE, "/place", facts(site["place"], {"id"})))
    return descriptions + described_representations(place, "/place")


class RecalledSite(Recalled):
    """A retrieved site that a list had shown."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        answer = call.view(Sites)
        return cls.compare(call, answer.sites, _described) if answer else None


@rule("mplify122.1", "UC5", proves=False)
def a_retrieval_is_of_the_site_that_was_listed(recalled: RecalledSite) -> Findings:
    yield from recalled.losses


@rule("mplify122.1", "R18")
def a_retrieved_place_is_of_the_agreed_kind(retrieved: Retrieved) -> Findings:
    agreed = retrieved.call.terms.of(Agreed).site_place
    actual = _kind(retrieved.resource.get("place"))
    if actual != agreed:
        yield Finding("/place/@type", agreed, actual, "The kind of place was not agreed.")


@rule("mplify122.1", "UC5", "R17", "R19", proves=False, when=lambda view: view.call.operation == RETRIEVE_SITE)
def retrieval_is_optional(view: View) -> Findings:
    if view.call.answer and view.call.answer.status == 501:
        yield Exempt(NO_RETRIEVAL)


@rule("mplify122.1", "UC4", proves=False)
def the_list_honours_limit_and_filters(listed: SiteList) -> Findings:
    request = listed.call.request
    limit = whole_number(request.query.get("limit"))
    size = len(listed.call.result)
    # Some servers read a limit of 0 as no limit, and the guide does not say.
    if limit and size > limit:
        yield Finding("", f"at most {limit} sites", f"{size} sites", "The page is longer than `limit`.")
    yield from off_filter(listed, request.json or {}, ENUMERATED_FILTERS)


@rule("mplify122.1", "R6")
def a_query_has_a_place(sent: Submission) -> Findings:
    place = sent.body.get("place", ABSENT)
    is_given = isinstance(place, dict) and (place.get("id") or has_filled_representation(place))
    if not is_given:
        message = "The query gives no place."
        yield Finding("/place", "an address id or a representation", place, message, in_request=True)


@rule("mplify122.1", "R7", when=lambda sent: "place" in sent.body)
def a_queried_place_is_of_an_agreed_kind(sent: Submission) -> Findings:
    agreed = sent.call.terms.of(Agreed).query_places or []
    actual = _kind(sent.body["place"])
    if actual not in agreed:
        yield Finding("/place/@type", " or ".join(agreed), actual, "The kind of place was not agreed.", in_request=True)


def _filters_are_well_formed(sent: Submission, at_least: int, otherwise: str) -> Findings:
    """The contract's findings about a query's filters. With fewer than `at_least`, `otherwise` is the exemption."""
    filter_pointers = tuple(f"/{name}" for name in FILTERS if name in sent.body)
    payload = sent.call.view(Payload)
    if len(filter_pointers) < at_least or payload is None:
        yield Exempt(otherwise)
        return
    for problem in payload.problems:
        if problem.pointer.startswith(filter_pointers):
            yield payload.finding_for(problem)


@rule("mplify122.1", "O1")
def filters_are_well_formed(sent: Submission) -> Findings:
    yield from _filters_are_well_formed(sent, at_least=1, otherwise="The Buyer uses no filters.")


@rule("mplify122.1", "O2")
def combined_filters_are_well_formed(sent: Submission) -> Findings:
    yield from _filters_are_well_formed(sent, at_least=2, otherwise="The Buyer combines no filters.")
