"""What the two MEF site clients have in common."""

from abc import ABC, abstractmethod

from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject


class SiteClient(PlaceClient, ABC):
    def search(self, case: JsonObject, **query: str) -> PlaceAnswer:
        return self.send(self.ask_for(case, **query))

    def sites_of(self, case: JsonObject) -> list[JsonObject]:
        """For scenarios that start from a list. Another one reports a list that is wrongly empty."""
        if sites := self.search(case).sites:
            return sites
        raise Unexamined("No `match` case found a site.")

    @abstractmethod
    def case_for_address(self, address_id: str) -> JsonObject:
        """The case that lists the sites of an address."""

    def address_ids_of(self, site: JsonObject) -> list[str]:
        """The addresses that a site's place refers to."""
        places = site["place"] if isinstance(site.get("place"), list) else [site.get("place")]
        references = [each for each in places if isinstance(each, dict) and each.get("@type") == "GeographicAddressRef"]
        return [each["id"] for each in references if each.get("id") and isinstance(each["id"], str)]
