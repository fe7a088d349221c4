"""The built-in Seller's TMF674 Geographic Site API."""

import uuid
from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.places.seller.api import PlaceApi
from conformance.apis.places.seller.book import Book
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.seller.api import RefusalError, Visit, not_found

MAX_SITES = 10_000
_PATH = "/geographicSiteManagement/v1/geographicSite"
_ADDRESS_BY_VALUE = ("streetNr", "streetName", "streetType", "postcode", "locality", "stateOrProvince", "country")
_LOCATION_BY_VALUE = ("geometryType", "accuracy", "spatialRef", "geometry")
_MAX_DIGITS = 9
_DEFAULT_LIMIT = "1000"

# What some quirks use.
_SHORT_DEFAULT_LIMIT = "3"
_DEMANDED_SPECIFICATION = {"id": "s-1", "version": 2}
_ONLY_ADDRESS_ID = "9912"


class Tmf674(PlaceApi):
    """The TMF674 API. It starts out holding the book's sites, as a real server would hold other people's."""

    standard = "tmf674b"

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self._sites: dict[str, JsonObject] = {}
        for site in book.sites:
            self._store(site.id, {"name": site.name, "status": "active", "address": {"id": site.address}})
        if "holds-malformed-sites" in quirks:
            self._sites["legacy"] = {"id": "legacy", "name": 4, "description": None}

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        handlers: dict[str, Callable[[Visit], Json]] = {
            "POST /geographicSite": self._create,
            "GET /geographicSite": self._list,
            "GET /geographicSite/{id}": self._retrieve,
        }
        if "no-delete" not in self.quirks:
            handlers["DELETE /geographicSite/{id}"] = self._delete
        return handlers

    def cases(self) -> JsonObject:
        return {"allowWrites": True}

    def error_body(self, refusal: RefusalError) -> Json:
        return {"code": refusal.status, "reason": refusal.reason}

    def _store(self, site_id: str, site: JsonObject) -> JsonObject:
        href = f"{_PATH}/{quote(site_id, safe='')}"
        self._sites[site_id] = {"status": "planned"} | site | {"id": site_id, "href": href}
        return self._sites[site_id]

    def _create(self, visit: Visit) -> Json:
        site = visit.sent
        self._check(site)
        site_id = site.get("id")
        if not site_id or "chosen-id-dropped" in self.quirks:
            site_id = uuid.uuid4().hex
        stored = self._store(site_id, site)
        visit.status = 201
        visit.headers["Location"] = stored["href"]
        return stored

    def _check(self, site: JsonObject) -> None:
        """Refuse a site that cannot be created."""
        if "demands-a-specification" in self.quirks and site.get("specification") != _DEMANDED_SPECIFICATION:
            raise RefusalError(400, "", "This server needs a specification.")
        for pointer in self._mandatory_pointers(site):
            if not value_at(site, pointer):
                if "refused-site-stored" in self.quirks:
                    self._store(uuid.uuid4().hex, site)
                raise RefusalError(400, "", f"The mandatory attribute {pointer} is missing.")
        if "location-unsupported" in self.quirks and "geographicLocation" in site:
            raise RefusalError(422, "", "geographicLocation is not supported.")
        if "checks-address-references" in self.quirks and value_at(site, "/address/id") not in (
            ABSENT,
            _ONLY_ADDRESS_ID,
        ):
            raise RefusalError(422, "", "There is no such address.")
        if len(self._sites) >= MAX_SITES:
            raise RefusalError(422, "", f"The sandbox holds {MAX_SITES} sites already. Delete some.")
        if site.get("id") in self._sites:
            raise RefusalError(409, "", "A site has this id already.")

    def _mandatory_pointers(self, site: JsonObject) -> list[str]:
        """The attributes that this site must have, which depends on what else it has."""
        pointers = []
        if "name-not-required" not in self.quirks:
            pointers.append("/name")
        if not site.get("geographicLocation"):
            pointers.append("/address")
        if _is_by_value(site.get("address")):
            pointers += [f"/address/{name}" for name in _ADDRESS_BY_VALUE]
            if "locality-not-required" in self.quirks:
                pointers.remove("/address/locality")
        for location in ("/geographicLocation", "/address/geographicLocation"):
            if _is_by_value(value_at(site, location)):
                pointers += [f"{location}/{name}" for name in _LOCATION_BY_VALUE]
        return pointers

    def _list(self, visit: Visit) -> Json:
        default_limit = _SHORT_DEFAULT_LIMIT if "pages-unasked" in self.quirks else _DEFAULT_LIMIT
        offset = _whole_number(visit.query.get("offset", "0"))
        limit = _whole_number(visit.query.get("limit", default_limit))
        filters = self._filters(visit)
        matches = [site for site in self._sites.values() if self._fits(site, filters)]
        page = matches[offset : offset + limit]
        visit.headers["X-Result-Count"] = str(len(page))
        visit.headers["X-Total-Count"] = str(len(matches))
        if "list-ignores-fields" in self.quirks:
            return page
        return [_selected(site, visit) for site in page]

    def _filters(self, visit: Visit) -> dict[str, str]:
        """The value that the query wants at each pointer. `address.id=7` wants 7 at `/address/id`."""
        ignored = ["fields", "offset", "limit"]
        ignored += [name for name in ("status", "address.id") if f"{name}-filter-ignored" in self.quirks]
        return {"/" + name.replace(".", "/"): value for name, value in visit.query.items() if name not in ignored}

    def _fits(self, site: JsonObject, filters: dict[str, str]) -> bool:
        fits = (value_at(site, pointer) == wanted for pointer, wanted in filters.items())
        if filters and "filters-joined-by-or" in self.quirks:
            return any(fits)
        return all(fits)

    def _retrieve(self, visit: Visit) -> Json:
        if visit.id not in self._sites:
            raise not_found("site")
        site = self._sites[visit.id]
        return site if "retrieval-ignores-fields" in self.quirks else _selected(site, visit)

    def _delete(self, visit: Visit) -> Json:
        if self._sites.pop(visit.id, None) is None:
            raise not_found("site")
        visit.status = 204
        return ABSENT


def _is_by_value(place: Json) -> bool:
    """Whether an address or a location is there, and is not a reference."""
    return bool(place) and "id" not in place and "href" not in place


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= _MAX_DIGITS):
        raise RefusalError(400, "", "offset and limit must be whole numbers.")
    return int(text)


def _selected(site: JsonObject, visit: Visit) -> JsonObject:
    """The attributes of a site that `fields` selects, or all of them without it."""
    names = [name.strip() for name in visit.query.get("fields", "").split(",") if name.strip()]
    if not names:
        return site
    return {name: value for name, value in site.items() if name in names}


SellerApi = Tmf674
