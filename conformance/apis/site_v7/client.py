"""The client for Site v7."""

from typing import ClassVar

from conformance.apis.lso.urls import short_enough_for_a_url
from conformance.apis.places.site_client import SiteClient
from conformance.apis.site_v7.options import Options
from conformance.apis.site_v7.rules.sites import BY_ID, BY_VALUE
from conformance.clients.answer import Answer
from conformance.jsondata import Json, JsonObject, objects_in
from conformance.probing.lists.filters import Filter, by_attribute

_CONTACT_ROLES = ("serviceSiteContact", "serviceSiteContactName")
"""The role of a site's contact: as the guide spells it, and as the OpenAPI file's prose does."""
_FILTERED_ATTRIBUTES = ("name", "description", "companyName", "customerName", "siteType")
_MADE_UP_ADDRESS = dict(zip(BY_VALUE, ("1", "Conformance Test", "Street", "Nowhere", "00000", "Ireland"), strict=True))


def _contact_names(site: JsonObject) -> list[Json]:
    contacts = objects_in(site.get("relatedContactInformation"))
    return [contact.get("name") for _, contact in contacts if contact.get("role") in _CONTACT_ROLES]


class SiteV7Client(SiteClient):
    """Searches for sites with a GET, whose query gives an address by its id or by its parts. The list has no pages."""

    data: Options
    samples: ClassVar[list[JsonObject]] = [{BY_ID: "no-such-address"}, _MADE_UP_ADDRESS]
    list_rows = ("UC3",)

    def case_for_address(self, address_id: str) -> JsonObject:
        return {BY_ID: address_id}

    def filters(self) -> list[Filter]:
        filters = [by_attribute(name) for name in _FILTERED_ATTRIBUTES]
        filters.append(Filter("serviceSiteContactName", _contact_names))
        return [self.sendable(site_filter) for site_filter in filters]

    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        fielded = [place for _, place in objects_in(site.get("place")) if place.get("@type") == "FieldedAddress"]
        if BY_ID in case or not fielded:
            return {}
        place = fielded[0]
        return {name: place[name] for name in BY_VALUE if place.get(name) and isinstance(place[name], str)}

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        """A new search, made from the place of the first site in an answer."""
        if not answer.entries:
            return []
        case = self.own_place({}, answer.entries[0])
        return [case] if case else []

    def family_of(self, case: JsonObject) -> object:
        """A search by an address's id has other attributes to vary than one by street address."""
        return BY_ID in case

    def kind_of(self, case: JsonObject) -> object:
        """There are two kinds of search: by an address's id, and by street address."""
        return BY_ID in case

    def may_add(self, name: str, case: JsonObject) -> bool:
        """A location is given by id or by value, not both."""
        of_the_other_way = BY_VALUE if BY_ID in case else (BY_ID,)
        return super().may_add(name, case) and name not in of_the_other_way

    def within_terms(self, case: JsonObject) -> JsonObject:
        """The case with exactly one way of giving a location, and no text that is too long."""
        case = {name: short_enough_for_a_url(value) for name, value in case.items()}
        if case.get(BY_ID):
            return {name: value for name, value in case.items() if name not in BY_VALUE}
        case.pop(BY_ID, None)
        if any(case.get(name) for name in BY_VALUE):
            return case
        return case | self.samples[1]


Client = SiteV7Client
