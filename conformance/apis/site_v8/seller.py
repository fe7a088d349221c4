"""The built-in Seller's Site v8 API."""

import json
from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.places.seller.api import PlaceApi, first_of_each, joined_cases, likely_addresses
from conformance.apis.places.seller.book import Address, Site
from conformance.apis.places.seller.representations import as_query, find, represented
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, not_found
from conformance.text import fold

_REFERENCE = "GeographicAddressRef"
_DEFAULT_PAGE_SIZE = 2
"""For the quirk `pages-by-default`."""


class SiteV8(PlaceApi):
    """Mplify 122.1 over the book: it lists the sites at a place, with filters and pages, and retrieves one by id."""

    standard = "mplify122.1"

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"POST /geographicSite": self._list, "GET /geographicSite/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        """For each outcome, a query by reference and one by value."""
        addresses = likely_addresses(self.book)
        by_reference = [{"place": {"@type": _REFERENCE, "id": address.id}} for address in addresses]
        by_value = [{"place": as_query(address)} for address in addresses]
        kinds = ("match", "noMatch", "tooMany", "ambiguous")
        cases = joined_cases(
            first_of_each(by_reference, self._outcome, kinds), first_of_each(by_value, self._outcome, kinds)
        )
        return cases | {"agreed": {"sitePlace": _REFERENCE}}

    def _outcome(self, case: JsonObject) -> str:
        if self._list(Visit("", "", sent=case)):
            return "match"
        return "ambiguous" if len(self._candidates(case["place"])) > 1 else "noMatch"

    def _candidates(self, place: JsonObject) -> list[Address]:
        """The addresses that a place could mean."""
        if place["@type"] == _REFERENCE:
            address = self.book.by_id.get(place["id"])
            return [address] if address else []
        by_id = {}
        for matches in find(self.book, place):
            addresses = [matches.best] if matches.best else matches.alternates
            for address in addresses:
                if "loose-matching" in self.quirks or _is_exactly(place, address):
                    by_id[address.id] = address
        return list(by_id.values())

    def _address_meant(self, query: JsonObject) -> Address | None:
        """The address whose sites a query asks for. None if its place is unknown, or ambiguous."""
        candidates = self._candidates(query["place"])
        if not candidates:
            return None
        if len(candidates) == 1 or self._guesses_when_ambiguous(query):
            return candidates[0]
        return None

    def _guesses_when_ambiguous(self, query: JsonObject) -> bool:
        has_filter = any(name != "place" for name in query)
        if has_filter and "ambiguity-resolved-by-a-filter" in self.quirks:
            return True
        return "ambiguity-resolved" in self.quirks or "loose-matching" in self.quirks

    def _resource(self, site: Site, kind: str, visit: Visit) -> JsonObject:
        """A site, with its place in the form that `kind` names: by reference, or by value."""
        address = self.book.by_id[site.address]
        place = {"id": address.id} if kind == _REFERENCE else represented(address)
        return {
            "@type": "GeographicSite",
            "id": site.id,
            "href": f"{visit.base_path}/geographicSite/{quote(site.id, safe='')}",
            "place": {"@type": kind} | place,
            "name": site.name,
            "administrativeAuthority": site.owner,
            "customerName": site.customer,
            "siteRestrictionType": "public" if site.public else "private",
            "networkType": "onNet" if site.on_net else "offNet",
            "subUnit": [{"subUnitType": "ROOM", "subUnitNumber": site.room}] if site.room else [],
        }

    def _list(self, visit: Visit) -> Json:
        address = self._address_meant(visit.sent)
        at_address = self.book.sites_at(address) if address else []
        sites = [self._resource(site, visit.sent["place"]["@type"], visit) for site in at_address]
        filters = self._filters(visit.sent, len(sites))
        if "loose-names" in self.quirks and "name" in filters:
            initial = filters.pop("name")[0]
            sites = [site for site in sites if site["name"].startswith(initial)]
        fitting = _fitting(sites, filters)
        if "cuts-then-filters" in self.quirks and "limit" in visit.query:
            page = _fitting(self._page(sites, visit), filters)
        else:
            page = self._page(fitting, visit)
        total = len(sites) if "total-ignores-filters" in self.quirks else len(fitting)
        visit.headers |= {"X-Result-Count": str(len(page)), "X-Total-Count": str(total)}
        return page

    def _filters(self, query: JsonObject, site_count: int) -> JsonObject:
        """The query's filters, as this Seller's quirks read them. `site_count` is how many sites the address has."""
        filters = {name: value for name, value in query.items() if name != "place" and value}
        if "networkType-filter-ignored" in self.quirks:
            filters.pop("networkType", None)
        if "name-ignored-beside-customer" in self.quirks and "customerName" in filters:
            filters.pop("name", None)
        if "hides-private-sites" in self.quirks and site_count <= self.book.threshold:
            filters.setdefault("siteRestrictionType", "public")
        return filters

    def _page(self, sites: list[JsonObject], visit: Visit) -> list[JsonObject]:
        """The sites that `offset` and `limit` ask for. The threshold applies to the page, not to the whole list."""
        offset = int(visit.query.get("offset", 0))
        limit = int(visit.query.get("limit", len(sites)))
        if offset < 0 or limit < 0:
            raise RefusalError(400, "invalidQuery", "offset and limit must not be negative.")
        if "offset-ignored" in self.quirks:
            offset = 0
        if "offset-skips-one" in self.quirks and offset > 0:
            offset += 1
        if "limit-ignored" in self.quirks:
            limit = len(sites)
        page = sites[offset : offset + limit]
        self.refuse_too_many(len(page))
        if "pages-by-default" in self.quirks and "limit" not in visit.query:
            return page[:_DEFAULT_PAGE_SIZE]
        if "short-pages" in self.quirks and len(page) > 1:
            visit.headers["X-Pagination-Throttled"] = "true"
            return page[:1]
        return page

    def _retrieve(self, visit: Visit) -> Json:
        if site := self.book.site(visit.id):
            return self._resource(site, _REFERENCE, visit)
        raise not_found("site")


def _fitting(sites: list[JsonObject], filters: JsonObject) -> list[JsonObject]:
    """The sites that have the value of every filter, however it is spelt."""

    def fits(site: JsonObject) -> bool:
        return all(_folded(site.get(name)) == _folded(value) for name, value in filters.items())

    return [site for site in sites if fits(site)]


def _folded(value: Json) -> str:
    """Any JSON value as folded text, so that a list of units compares as a name does."""
    return fold(json.dumps(value, sort_keys=True, ensure_ascii=False))


def _is_exactly(place: JsonObject, address: Address) -> bool:
    """Whether nothing that the place says differs from what the book says."""
    for kind, (known,) in represented(address).items():
        for sent in place.get(kind, []):
            names = [name for name in sent if name in known and sent[name] and name != "subUnit"]
            if any(fold(str(sent[name])) != fold(str(known[name])) for name in names):
                return False
    return True


SellerApi = SiteV8
