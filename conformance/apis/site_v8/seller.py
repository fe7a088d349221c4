"""Site v8."""

import json
from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.places.seller.api import PlaceApi, first_of_each, likely_addresses
from conformance.apis.places.seller.book import Address, Site
from conformance.apis.places.seller.representations import as_query, find, represented
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, not_found
from conformance.text import fold

_REFERENCE = "GeographicAddressRef"


class SiteV8(PlaceApi):
    standard = "mplify122.1"

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"POST /geographicSite": self._list, "GET /geographicSite/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        def outcome(case: JsonObject) -> str:
            if self._list(Visit("", "", sent=case)):
                return "match"
            return "ambiguous" if len(self._candidates(case["place"])) > 1 else "noMatch"

        addresses = likely_addresses(self.book)
        by_id, by_value = (
            first_of_each([{"place": place} for place in places], outcome, ("match", "noMatch", "tooMany", "ambiguous"))
            for places in ([{"@type": _REFERENCE, "id": each.id} for each in addresses], map(as_query, addresses))
        )
        return {kind: by_id.get(kind, []) + by_value.get(kind, []) for kind in by_id | by_value} | {
            "agreed": {"sitePlace": _REFERENCE}
        }

    def _candidates(self, place: JsonObject) -> list[Address]:
        if place["@type"] == _REFERENCE:
            return [self.book.by_id[place["id"]]] if place["id"] in self.book.by_id else []
        found = [
            each
            for matches in find(self.book, place)
            for each in ([matches.best] if matches.best else matches.alternates)
        ]
        exact = [each for each in found if "loose-matching" in self.quirks or _is_exactly(place, each)]
        return list({each.id: each for each in exact}.values())

    def _resource(self, site: Site, kind: str, visit: Visit) -> JsonObject:
        address = self.book.by_id[site.address]
        return {
            "@type": "GeographicSite",
            "id": site.id,
            "href": f"{visit.base_path}/geographicSite/{quote(site.id, safe='')}",
            "place": {"@type": kind} | ({"id": address.id} if kind == _REFERENCE else represented(address)),
            "name": site.name,
            "administrativeAuthority": site.owner,
            "customerName": site.customer,
            "siteRestrictionType": "public" if site.public else "private",
            "networkType": "onNet" if site.on_net else "offNet",
            "subUnit": [{"subUnitType": "ROOM", "subUnitNumber": site.room}] if site.room else [],
        }

    def _list(self, visit: Visit) -> Json:
        addresses = self._candidates(visit.sent["place"])
        is_resolved = "ambiguity-resolved-by-a-filter" in self.quirks and len(visit.sent) > 1
        if len(addresses) > 1 and not (is_resolved or self.quirks & {"ambiguity-resolved", "loose-matching"}):
            addresses = []
        filters = {name: value for name, value in visit.sent.items() if name != "place" and value}
        if "networkType-filter-ignored" in self.quirks:
            filters.pop("networkType", None)
        sites = [
            self._resource(site, visit.sent["place"]["@type"], visit)
            for each in addresses[:1]
            for site in self.book.sites_at(each)
        ]
        if "name-ignored-beside-customer" in self.quirks and "customerName" in filters:
            filters.pop("name", None)
        if (
            "hides-private-sites" in self.quirks
            and len(sites) <= self.book.threshold
            and "siteRestrictionType" not in filters
        ):
            filters["siteRestrictionType"] = "public"
        if "loose-names" in self.quirks and (name := filters.pop("name", "")):
            sites = [site for site in sites if site["name"][:1] == name[:1]]
        found = _fitting(sites, filters)
        is_cut_first = "cuts-then-filters" in self.quirks and "limit" in visit.query
        page = _fitting(self._page(sites, visit), filters) if is_cut_first else self._page(found, visit)
        total = len(sites if "total-ignores-filters" in self.quirks else found)
        visit.headers |= {"X-Result-Count": str(len(page)), "X-Total-Count": str(total)}
        return page

    def _page(self, found: list[JsonObject], visit: Visit) -> list[JsonObject]:
        offset, limit = int(visit.query.get("offset", 0)), int(visit.query.get("limit", len(found)))
        if offset < 0 or limit < 0:
            raise RefusalError(400, "invalidQuery", "offset and limit must not be negative.")
        offset = 0 if "offset-ignored" in self.quirks else offset + (offset > 0 and "offset-skips-one" in self.quirks)
        page = found[offset : None if "limit-ignored" in self.quirks else offset + limit]
        self.refuse_too_many(len(page))
        if "pages-by-default" in self.quirks and "limit" not in visit.query:
            return page[:2]
        if "short-pages" in self.quirks and len(page) > 1:
            visit.headers["X-Pagination-Throttled"] = "true"
            return page[:1]
        return page

    def _retrieve(self, visit: Visit) -> Json:
        if site := self.book.site(visit.id):
            return self._resource(site, _REFERENCE, visit)
        raise not_found("site")


def _fitting(sites: list[JsonObject], filters: JsonObject) -> list[JsonObject]:
    return [
        site for site in sites if all(_spelling(site.get(name)) == _spelling(value) for name, value in filters.items())
    ]


def _spelling(value: Json) -> str:
    return fold(json.dumps(value, sort_keys=True, ensure_ascii=False))


def _is_exactly(place: JsonObject, address: Address) -> bool:
    """Whether nothing that the place says differs from what the book says."""
    for kind, (known,) in represented(address).items():
        for sent in place.get(kind, []):
            names = [name for name in sent.keys() & known.keys() if sent[name] and name != "subUnit"]
            if any(fold(str(sent[name])) != fold(str(known[name])) for name in names):
                return False
    return True


SellerApi = SiteV8
