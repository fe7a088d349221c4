"""The client for Site v7."""

from typing import ClassVar

from conformance.apis.places.site_client import SiteClient
from conformance.apis.site_v7.options import Options
from conformance.apis.site_v7.rules.sites import BY_ID, BY_VALUE
from conformance.clients.answer import Answer
from conformance.jsondata import Json, JsonObject, objects_in
from conformance.probing.lists import Filter, by_attribute

_CONTACT_ROLES = ("serviceSiteContact", "serviceSiteContactName")
"""As the guide has it, and as the file's prose does."""


def _contact_names(site: JsonObject) -> list[Json]:
    contacts = objects_in(site.get("relatedContactInformation"))
    return [contact.get("name") for _, contact in contacts if contact.get("role") in _CONTACT_ROLES]


class SiteV7Client(SiteClient):
    data: Options
    samples: ClassVar[list[JsonObject]] = [
        {BY_ID: "no-such-address"},
        dict(zip(BY_VALUE, ("1", "Conformance Test", "Street", "Nowhere", "00000", "Ireland"), strict=True)),
    ]

    def case_for_address(self, address_id: str) -> JsonObject:
        return {BY_ID: address_id}

    def filters(self) -> list[Filter]:
        own = map(by_attribute, ("name", "description", "companyName", "customerName", "siteType"))
        return [self.sendable(each) for each in (*own, Filter("serviceSiteContactName", _contact_names))]

    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        fielded = [place for _, place in objects_in(site.get("place")) if place.get("@type") == "FieldedAddress"]
        places = [] if BY_ID in case else fielded[:1]
        return {
            name: place[name]
            for place in places
            for name in BY_VALUE
            if place.get(name) and isinstance(place[name], str)
        }

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        return list(filter(None, (self.own_place({}, site) for site in answer.entries[:1])))

    def family_of(self, case: JsonObject) -> object:
        return BY_ID in case

    def kind_of(self, case: JsonObject) -> object:
        return BY_ID in case

    def may_add(self, name: str, case: JsonObject) -> bool:
        """A location is given by id or by value, not both."""
        return super().may_add(name, case) and name not in (BY_VALUE if BY_ID in case else (BY_ID,))

    def within_terms(self, case: JsonObject) -> JsonObject:
        # Servers refuse a long URL before the API sees it, and in their own format.
        case = {name: value[: 300 if value.isascii() else 40] for name, value in case.items()}
        if case.get(BY_ID):
            return {name: value for name, value in case.items() if name not in BY_VALUE}
        case.pop(BY_ID, None)
        return case if any(case.get(name) for name in BY_VALUE) else case | self.samples[1]


Client = SiteV7Client
