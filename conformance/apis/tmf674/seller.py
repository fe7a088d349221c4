"""TMF674. It starts out holding the book's sites, as a real server would hold others'."""

import uuid
from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.places.seller.api import PlaceApi
from conformance.apis.places.seller.book import Book
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.seller.api import RefusalError, Visit, not_found

MAX_SITES = 10_000
_BY_VALUE = ("streetNr", "streetName", "streetType", "postcode", "locality", "stateOrProvince", "country")
_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry")
_PATH = "/geographicSiteManagement/v1/geographicSite"


class Tmf674(PlaceApi):
    standard = "tmf674b"

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self._sites: dict[str, JsonObject] = {}
        for site in book.sites:
            self._store(site.id, {"name": site.name, "status": "active", "address": {"id": site.address}})
        if "holds-malformed-sites" in quirks:
            self._sites["legacy"] = {"id": "legacy", "name": 4, "description": None}

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        handlers = {
            "POST /geographicSite": self._create,
            "GET /geographicSite": self._list,
            "GET /geographicSite/{id}": self._retrieve,
        }
        return handlers | ({} if "no-delete" in self.quirks else {"DELETE /geographicSite/{id}": self._delete})

    def cases(self) -> JsonObject:
        return {"allowWrites": True}

    def error_body(self, refusal: RefusalError) -> Json:
        return {"code": refusal.status, "reason": refusal.reason}

    def _store(self, site_id: str, site: JsonObject) -> JsonObject:
        self._sites[site_id] = (
            {"status": "planned"} | site | {"id": site_id, "href": f"{_PATH}/{quote(site_id, safe='')}"}
        )
        return self._sites[site_id]

    def _create(self, visit: Visit) -> Json:
        site, address = visit.sent, visit.sent.get("address", {})
        if "demands-a-specification" in self.quirks and site.get("specification") != {"id": "s-1", "version": 2}:
            raise RefusalError(400, "", "This server needs a specification.")
        mandatory = [] if "name-not-required" in self.quirks else ["/name"]
        mandatory += [] if site.get("geographicLocation") else ["/address"]
        if address and not address.keys() & {"id", "href"}:
            mandatory += [
                f"/address/{name}"
                for name in _BY_VALUE
                if name != "locality" or "locality-not-required" not in self.quirks
            ]
        for at in (at for at in ("/geographicLocation", "/address/geographicLocation") if value_at(site, at)):
            mandatory += [] if value_at(site, at).keys() & {"id", "href"} else [f"{at}/{name}" for name in _LOCATION]
        for pointer in mandatory:
            if not value_at(site, pointer):
                if "refused-site-stored" in self.quirks:
                    self._store(uuid.uuid4().hex, site)
                raise RefusalError(400, "", f"The mandatory attribute {pointer} is missing.")
        if "location-unsupported" in self.quirks and "geographicLocation" in site:
            raise RefusalError(422, "", "geographicLocation is not supported.")
        if "checks-address-references" in self.quirks and address.get("id", "9912") != "9912":
            raise RefusalError(422, "", "There is no such address.")
        if len(self._sites) >= MAX_SITES:
            raise RefusalError(422, "", f"The sandbox holds {MAX_SITES} sites already. Delete some.")
        if site.get("id") in self._sites:
            raise RefusalError(409, "", "A site has this id already.")
        made = self._store(("chosen-id-dropped" not in self.quirks and site.get("id")) or uuid.uuid4().hex, site)
        visit.status, visit.headers["Location"] = 201, made["href"]
        return made

    def _list(self, visit: Visit) -> Json:
        offset, limit = (
            visit.query.get("offset", "0"),
            visit.query.get("limit", "3" if "pages-unasked" in self.quirks else "1000"),
        )
        if not all(each.isascii() and each.isdigit() and len(each) < 10 for each in (offset, limit)):
            raise RefusalError(400, "", "offset and limit must be whole numbers.")
        ignored = [
            "fields",
            "offset",
            "limit",
            *(name for name in ("status", "address.id") if f"{name}-filter-ignored" in self.quirks),
        ]
        filters = {"/" + name.replace(".", "/"): value for name, value in visit.query.items() if name not in ignored}
        fits = any if filters and "filters-joined-by-or" in self.quirks else all
        found = [
            site for site in self._sites.values() if fits(value_at(site, at) == value for at, value in filters.items())
        ]
        page = found[int(offset) : int(offset) + int(limit)]
        visit.headers |= {"X-Result-Count": str(len(page)), "X-Total-Count": str(len(found))}
        return page if "list-ignores-fields" in self.quirks else [_selected(site, visit) for site in page]

    def _retrieve(self, visit: Visit) -> Json:
        if visit.id not in self._sites:
            raise not_found("site")
        return (
            self._sites[visit.id]
            if "retrieval-ignores-fields" in self.quirks
            else _selected(self._sites[visit.id], visit)
        )

    def _delete(self, visit: Visit) -> Json:
        if self._sites.pop(visit.id, None) is None:
            raise not_found("site")
        visit.status = 204
        return ABSENT


def _selected(site: JsonObject, visit: Visit) -> JsonObject:
    names = [name.strip() for name in visit.query.get("fields", "").split(",") if name.strip()]
    return {name: value for name, value in site.items() if name in names or not names}


SellerApi = Tmf674
