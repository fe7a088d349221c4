"""Site v7."""

from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.address_v7.seller import FIELDED, POINT, described, split_id
from conformance.apis.places.seller.api import PlaceApi, first_of_each, likely_addresses
from conformance.apis.places.seller.book import SPATIAL_REF, Site
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, filled, not_found
from conformance.text import fold

_BY_ID = "geographicAddress.id"
_BY_VALUE = ("streetNr", "streetName", "streetType", "city", "postcode", "country")
_OWN = ("name", "description", "companyName", "customerName", "siteType")
_CONTACT = "serviceSiteContactName"


class SiteV7(PlaceApi):
    standard = "mef122"

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"GET /geographicSite": self._list, "GET /geographicSite/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        def outcome(query: JsonObject) -> str:
            return "match" if self._list(Visit("", "", query=query)) else "noMatch"

        addresses = likely_addresses(self.book)
        by_value = [
            {name: value for name, value in described(each, FIELDED).items() if name in _BY_VALUE} for each in addresses
        ]
        by_id, by_street = (
            first_of_each(candidates, outcome, ("match", "noMatch", "tooMany"))
            for candidates in ([{_BY_ID: each.id} for each in addresses], by_value)
        )
        return {kind: by_id.get(kind, []) + by_street.get(kind, []) for kind in by_id | by_street} | {
            "agreed": {"spatialRef": SPATIAL_REF}
        }

    def _resource(self, site: Site, visit: Visit) -> JsonObject:
        address = self.book.by_id[site.address]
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
            "place": [
                {"@type": "GeographicAddressRef", "id": address.id},
                *(described(address, kind) for kind in (FIELDED, *[POINT] * address.has_point)),
            ],
            "relatedContactInformation": [contact],
        }

    def _list(self, visit: Visit) -> Json:
        query = {name: value for name, value in visit.query.items() if value}
        if not query.keys() & {_BY_ID, *_BY_VALUE}:
            raise RefusalError(400, "missingQueryParameter", f"Give a location: {_BY_ID}, or a street address.")
        for name in ("siteType", "name"):
            if f"{name}-filter-ignored" in self.quirks:
                query.pop(name, None)
        sites = [
            self._resource(site, visit)
            for site in self.book.sites
            if site.address == split_id(query.get(_BY_ID, site.address))[0]
        ]
        if "hides-private-sites" in self.quirks:
            sites = (
                sites
                if len(sites) > self.book.threshold or "siteType" in query
                else [each for each in sites if each["siteType"] == "public"]
            )
        if "loose-names" in self.quirks and (name := query.pop("name", "")):
            sites = [site for site in sites if site["name"][:1] == name[:1]]
        found = [site for site in sites if _fits(site, query)]
        self.refuse_too_many(len(found))
        visit.headers |= {"X-Result-Count": str(len(found)), "X-Total-Count": str(len(found))}
        return found

    def _retrieve(self, visit: Visit) -> Json:
        if site := self.book.site(visit.id):
            return self._resource(site, visit)
        raise not_found("site")


def _fits(site: JsonObject, query: dict[str, str]) -> bool:
    values = {name: site.get(name, "") for name in _OWN} | {name: site["place"][1].get(name, "") for name in _BY_VALUE}
    values[_CONTACT] = site["relatedContactInformation"][0]["name"]
    return all(fold(query[name]) == fold(value) for name, value in values.items() if name in query)


SellerApi = SiteV7
