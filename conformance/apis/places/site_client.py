"""What the two MEF site clients have in common."""

from abc import ABC, abstractmethod
from dataclasses import replace

from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.places.options import PlaceOptions
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import Json, JsonObject
from conformance.probing.lists import Filter, Listing


class SiteClient(PlaceClient, ABC):
    data: PlaceOptions

    def search(self, case: JsonObject, **query: str) -> PlaceAnswer:
        return self.send(self.ask_for(case, **query))

    def sites_of(self, case: JsonObject) -> list[JsonObject]:
        """For scenarios that start from a list. Another one reports a list that is wrongly empty."""
        if sites := self.search(case).sites:
            return sites
        raise Unexamined("No `match` case found a site.")

    @abstractmethod
    def filters(self) -> list[Filter]:
        """Those beside the place."""

    def listing(self, case: JsonObject) -> Listing:
        filters = [each for each in self.filters() if each.name not in case]
        return Listing(
            self, lambda chosen, paging: self.ask_for(case | chosen, **paging), filters, repr(self.family_of(case))
        )

    def sendable(self, each: Filter) -> Filter:
        """With only the values that a valid request can hold: a faulty site may show others."""
        shape = self.case_shape.properties[each.name]

        def values_of(site: JsonObject) -> list[Json]:
            return [value for value in each.values_of(site) if self.as_sent(shape, value) == value]

        return replace(each, values_of=values_of, others=tuple(shape.constraints.get("enum", ())))

    def is_richest_of_its_kind(self, case: JsonObject) -> bool:
        alike = [each for each in self.data.match if self.family_of(each) == self.family_of(case)]
        return case == max(alike, key=lambda each: len(self.search(each).sites))

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Of each site that adds a value of an enumeration."""
        owns = [
            {each.name: values[0] for each in self.filters() if (values := each.values_of(site))}
            | self.own_place(case, site)
            for site in sorted(answer.entries, key=len, reverse=True)
        ]
        enumerated = [each.name for each in self.filters() if each.others]
        return list({repr([own.get(name) for name in enumerated]): own for own in reversed(owns)}.values())[::-1][:3]

    @abstractmethod
    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        """The site's place, in the form in which `case` gives one."""

    @abstractmethod
    def case_for_address(self, address_id: str) -> JsonObject:
        """The case that lists the sites of an address."""

    def address_ids_of(self, site: JsonObject) -> list[str]:
        """The addresses that a site's place refers to."""
        places = site["place"] if isinstance(site.get("place"), list) else [site.get("place")]
        references = [each for each in places if isinstance(each, dict) and each.get("@type") == "GeographicAddressRef"]
        return [each["id"] for each in references if each.get("id") and isinstance(each["id"], str)]
