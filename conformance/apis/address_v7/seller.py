"""Address v7."""

import uuid
from collections.abc import Callable
from typing import ClassVar
from urllib.parse import quote

from conformance.apis.places.seller import matching
from conformance.apis.places.seller.api import PlaceApi, first_of_each, likely_addresses
from conformance.apis.places.seller.book import LABEL_AUTHORITY, SPATIAL_REF, Address
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, filled, not_found

FIELDED, FORMATTED, POINT, LABEL = "FieldedAddress", "FormattedAddress", "MEFGeographicPoint", "GeographicAddressLabel"

_ID_SUFFIXES = {FIELDED: "", FORMATTED: "~formatted", POINT: "~point", LABEL: "~label"}
"""An id is unique across types, so each type of one address has its own."""


def described(address: Address, kind: str) -> JsonObject:
    area = filled(city=address.city, postcode=address.postcode, country=address.country)
    units = [{"subUnitType": "UNIT", "subUnitNumber": address.unit}] if address.unit else []
    street = filled(streetNr=address.street_nr, streetNrLast=address.street_nr_last, streetName=address.street_name)
    by_kind = {
        FIELDED: street | filled(streetType=address.street_type, geographicSubAddress=filled(subUnit=units)) | area,
        FORMATTED: filled(addrLine1=address.line, addrLine2=address.unit and f"Unit {address.unit}") | area,
        POINT: {"spatialRef": SPATIAL_REF, "x": address.latitude, "y": address.longitude},
        LABEL: {"externalReferenceType": LABEL_AUTHORITY, "externalReferenceId": address.label},
    }
    return {"@type": kind} | by_kind[kind]


def kinds_of(address: Address) -> list[str]:
    return [FIELDED, FORMATTED, *[POINT] * address.has_point, *[LABEL] * bool(address.label)]


def split_id(full_id: str) -> tuple[str, str]:
    """The book's id, and the type that the id stands for."""
    kind = next((kind for kind, suffix in _ID_SUFFIXES.items() if suffix and full_id.endswith(suffix)), FIELDED)
    return full_id.removesuffix(_ID_SUFFIXES[kind]), kind


class AddressV7(PlaceApi):
    standard = "mef121"
    own_terms: ClassVar[JsonObject] = {"streetNr": True}

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"POST /geographicAddressValidation": self._validate, "GET /geographicAddress/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        def outcome(case: JsonObject) -> str:
            found = self._find(case)
            return "match" if found.best else "partial" if found.alternates else "noMatch"

        candidates = [described(each, FIELDED) for each in likely_addresses(self.book)]
        cases = first_of_each(candidates, outcome, ("match", "partial", "noMatch", "tooMany"))
        for kind in (FORMATTED, POINT, LABEL):
            candidates = [described(each, kind) for each in self.book.addresses[:200] if kind in kinds_of(each)]
            cases["match"] = cases.get("match", []) + first_of_each(candidates, outcome, ("match",)).get("match", [])
        return cases | {"agreed": {"spatialRef": SPATIAL_REF}}

    def _find(self, sent: JsonObject) -> matching.Matches:
        if not matching.is_in_area(self.book, str(sent.get("country", ""))):
            raise RefusalError(422, "otherIssue", "The address is outside the area that this Seller serves.")
        if sent["@type"] == POINT:
            return matching.by_point(self.book, sent["x"], sent["y"])
        if sent["@type"] == LABEL:
            return matching.by_label(self.book, sent["externalReferenceId"])
        if sent["@type"] == FORMATTED:
            found = matching.by_text(
                self.book, " ".join(sent.get(name, "") for name in ("addrLine1", "addrLine2", "city"))
            )
        else:
            unit = "".join(
                each["subUnitNumber"] for each in sent.get("geographicSubAddress", {}).get("subUnit", [])[-1:]
            )
            found = matching.by_fields(
                self.book, street=sent["streetName"], number=sent.get("streetNr", ""), unit=unit, city=sent["city"]
            )
        self.refuse_too_many(len(found.all))
        return found

    def _resource(self, address: Address, kind: str, visit: Visit) -> JsonObject:
        minted = f"{uuid.uuid4().hex[:8]}!" * ("mints-ids" in self.quirks)
        full_id = minted + address.id + _ID_SUFFIXES[kind]
        resource = described(address, kind) | {
            "id": full_id,
            "href": f"{visit.base_path}/geographicAddress/{quote(full_id, safe='')}",
            "allowsNewSite": True,
            "hasPublicSite": any(site.public for site in self.book.sites_at(address)),
        }
        return resource | (
            {"associatedGeographicAddress": self._resource(address, FIELDED, visit)} if kind in (POINT, LABEL) else {}
        )

    def _validate(self, visit: Visit) -> Json:
        submitted = visit.sent["submittedGeographicAddress"]
        if "id" in submitted:
            raise RefusalError(422, "unexpectedProperty", "A submitted address has no id.")
        found = self._find(submitted)
        return {
            "provideAlternative": visit.sent["provideAlternative"],
            "submittedGeographicAddress": submitted,
            "validationResult": "success" if found.best else "partial" if found.alternates else "fail",
            **filled(bestMatchGeographicAddress=found.best and self._resource(found.best, submitted["@type"], visit)),
            "alternateGeographicAddress": [
                self._resource(each, submitted["@type"], visit) for each in found.alternates
            ],
        }

    def _retrieve(self, visit: Visit) -> Json:
        book_id, kind = split_id(visit.id.partition("!")[2] if "mints-ids" in self.quirks else visit.id)
        address = self.book.by_id.get(book_id)
        if address is None or kind not in kinds_of(address):
            raise not_found("address")
        return self._resource(address, kind, visit) | {"id": visit.id}


SellerApi = AddressV7
