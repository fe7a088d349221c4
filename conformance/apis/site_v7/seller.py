"""The built-in Seller's Site v7 API."""

from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.address_v7.seller import FIELDED, POINT, described, split_id
from conformance.apis.places.seller.api import PlaceApi, first_of_each, joined_cases, likely_addresses
from conformance.apis.places.seller.book import SPATIAL_REF, Address, Site
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, filled, not_found
from conformance.text import fold

_BY_ID = "geographicAddress.id"
_BY_VALUE = ("streetNr", "streetName", "streetType", "city", "postcode", "country")
_SITE_FILTERS = ("name", "description", "companyName", "customerName", "siteType")
_CONTACT = "serviceSiteContactName"


class SiteV7(PlaceApi):
    """MEF 122 over the book: it lists the sites at an address, and retrieves a site by its id."""

    standard = "mef122"

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"GET /geographicSite": self._list, "GET /geographicSite/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        """For each outcome, a search by an address's id and one by its street address."""
        addresses = likely_addresses(self.book)
        kinds = ("match", "noMatch", "tooMany")
        by_id = first_of_each([{_BY_ID: address.id} for address in addresses], self._outcome, kinds)
        by_value = first_of_each([_street_query(address) for address in addresses], self._outcome, kinds)
        return joined_cases(by_id, by_value) | {"agreed": {"spatialRef": SPATIAL_REF}}

    def _outcome(self, query: JsonObject) -> str:
        """For too many sites this raises the refusal, which `first_of_each` takes as `tooMany`."""
        return "match" if self._list(Visit("", "", query=query)) else "noMatch"

    def _resource(self, site: Site, visit: Visit) -> JsonObject:
        address = self.book.by_id[site.address]
        places = [{"@type": "GeographicAddressRef", "id": address.id}, described(address, FIELDED)]
        if address.has_point:
            places.append(described(address, POINT))
        contact = {
            "name": f"Front desk of {site.name}",
            "role": _CONTACT,
            "number": "000",
            "emailAddress": "desk@seller.example",
        }
        return {
            "@type": "GeographicSite",
            "id": site.id,
            "href": f"{visit.base_path}/geographicSite/{quote(site.id, safe='')}",
            **filled(
                name=site.name,
                description=f"{site.name} at {address.line}",
                companyName=site.owner,
                customerName=site.customer,
            ),
            "siteType": "public" if site.public else "private",
            "place": places,
            "relatedContactInformation": [contact],
        }

    def _list(self, visit: Visit) -> Json:
        query = {name: value for name, value in visit.query.items() if value}
        if not any(name in query for name in (_BY_ID, *_BY_VALUE)):
            raise RefusalError(400, "missingQueryParameter", f"Give a location: {_BY_ID}, or a street address.")
        for name in ("siteType", "name"):
            if f"{name}-filter-ignored" in self.quirks:
                query.pop(name, None)
        sites = [self._resource(site, visit) for site in self._candidates(query)]
        is_too_many = len(sites) > self.book.threshold  # Then hiding some would spoil the `tooMany` case.
        if "hides-private-sites" in self.quirks and not is_too_many and "siteType" not in query:
            sites = [site for site in sites if site["siteType"] == "public"]
        if "loose-names" in self.quirks and "name" in query:
            initial = query.pop("name")[0]
            sites = [site for site in sites if site["name"].startswith(initial)]
        sites = [site for site in sites if _fits(site, query)]
        self.refuse_too_many(len(sites))
        visit.headers |= {"X-Result-Count": str(len(sites)), "X-Total-Count": str(len(sites))}
        return sites

    def _candidates(self, query: dict[str, str]) -> list[Site]:
        """The sites at the address whose id the query gives. Without an id, all sites."""
        if _BY_ID not in query:
            return self.book.sites
        address_id, _ = split_id(query[_BY_ID])
        return [site for site in self.book.sites if site.address == address_id]

    def _retrieve(self, visit: Visit) -> Json:
        if site := self.book.site(visit.id):
            return self._resource(site, visit)
        raise not_found("site")


def _street_query(address: Address) -> JsonObject:
    return {name: value for name, value in described(address, FIELDED).items() if name in _BY_VALUE}


def _fits(site: JsonObject, query: dict[str, str]) -> bool:
    """Whether a site has the value of each filter in the query, however it is spelt."""
    fielded_address = next(place for place in site["place"] if place["@type"] == FIELDED)
    values = {name: site.get(name, "") for name in _SITE_FILTERS}
    values |= {name: fielded_address.get(name, "") for name in _BY_VALUE}
    values[_CONTACT] = site["relatedContactInformation"][0]["name"]
    return all(fold(query[name]) == fold(value) for name, value in values.items() if name in query)


SellerApi = SiteV7
