"""The built-in Seller's Address v7 API."""

import uuid
from collections.abc import Callable
from typing import ClassVar
from urllib.parse import quote

from conformance.apis.places.seller import matching
from conformance.apis.places.seller.api import (
    MAX_ADDRESSES_TRIED,
    PlaceApi,
    first_of_each,
    joined_cases,
    likely_addresses,
)
from conformance.apis.places.seller.book import LABEL_AUTHORITY, SPATIAL_REF, Address
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, filled, not_found

FIELDED = "FieldedAddress"
FORMATTED = "FormattedAddress"
POINT = "MEFGeographicPoint"
LABEL = "GeographicAddressLabel"

_ID_SUFFIXES = {FIELDED: "", FORMATTED: "~formatted", POINT: "~point", LABEL: "~label"}
"""An id is unique across types, so each type of one address has its own."""
_MINTED_ID_SEPARATOR = "!"
"""With the quirk `mints-ids`, this parts an id's random prefix from the book's id."""


def described(address: Address, kind: str) -> JsonObject:
    """An address of the book as one of the four v7 types, without an id."""
    if kind == POINT:
        return {"@type": kind, "spatialRef": SPATIAL_REF, "x": address.latitude, "y": address.longitude}
    if kind == LABEL:
        return {"@type": kind, "externalReferenceType": LABEL_AUTHORITY, "externalReferenceId": address.label}
    if kind == FORMATTED:
        street = filled(addrLine1=address.line, addrLine2=f"Unit {address.unit}" if address.unit else "")
    else:
        units = [{"subUnitType": "UNIT", "subUnitNumber": address.unit}] if address.unit else []
        street = filled(
            streetNr=address.street_nr,
            streetNrLast=address.street_nr_last,
            streetName=address.street_name,
            streetType=address.street_type,
            geographicSubAddress=filled(subUnit=units),
        )
    area = filled(city=address.city, postcode=address.postcode, country=address.country)
    return {"@type": kind} | street | area


def kinds_of(address: Address) -> list[str]:
    """The types in which the book can give an address."""
    kinds = [FIELDED, FORMATTED]
    if address.has_point:
        kinds.append(POINT)
    if address.label:
        kinds.append(LABEL)
    return kinds


def split_id(full_id: str) -> tuple[str, str]:
    """The book's id, and the type that the id stands for."""
    for kind, suffix in _ID_SUFFIXES.items():
        if suffix and full_id.endswith(suffix):
            return full_id.removesuffix(suffix), kind
    return full_id, FIELDED


def _validation_result(matches: matching.Matches) -> str:
    if matches.best:
        return "success"
    return "partial" if matches.alternates else "fail"


class AddressV7(PlaceApi):
    """MEF 121 over the book: it validates an address of any of the four types, and retrieves one by its id."""

    standard = "mef121"
    own_terms: ClassVar[JsonObject] = {"streetNr": True}

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"POST /geographicAddressValidation": self._validate, "GET /geographicAddress/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        """A fielded case for each outcome, and a `match` case of each other type."""
        candidates = [described(address, FIELDED) for address in likely_addresses(self.book)]
        cases = first_of_each(candidates, self._outcome, ("match", "partial", "noMatch", "tooMany"))
        cases.setdefault("match", [])
        addresses = self.book.addresses[:MAX_ADDRESSES_TRIED]
        for kind in (FORMATTED, POINT, LABEL):
            candidates = [described(address, kind) for address in addresses if kind in kinds_of(address)]
            cases = joined_cases(cases, first_of_each(candidates, self._outcome, ("match",)))
        return cases | {"agreed": {"spatialRef": SPATIAL_REF}}

    def _outcome(self, case: JsonObject) -> str:
        return self._find(case).outcome

    def _find(self, submitted: JsonObject) -> matching.Matches:
        if not matching.is_in_area(self.book, str(submitted.get("country", ""))):
            raise RefusalError(422, "otherIssue", "The address is outside the area that this Seller serves.")
        if submitted["@type"] == POINT:
            return matching.by_point(self.book, submitted["x"], submitted["y"])
        if submitted["@type"] == LABEL:
            return matching.by_label(self.book, submitted["externalReferenceId"])
        if submitted["@type"] == FORMATTED:
            text = " ".join(submitted.get(name, "") for name in ("addrLine1", "addrLine2", "city"))
            matches = matching.by_text(self.book, text)
        else:
            matches = matching.by_fields(
                self.book,
                street=submitted["streetName"],
                number=submitted.get("streetNr", ""),
                unit=matching.last_unit_number(submitted.get("geographicSubAddress", {})),
                city=submitted["city"],
            )
        self.refuse_too_many(len(matches.all))
        return matches

    def _resource(self, address: Address, kind: str, visit: Visit) -> JsonObject:
        full_id = address.id + _ID_SUFFIXES[kind]
        if "mints-ids" in self.quirks:
            full_id = uuid.uuid4().hex[:8] + _MINTED_ID_SEPARATOR + full_id
        resource = described(address, kind) | {
            "id": full_id,
            "href": f"{visit.base_path}/geographicAddress/{quote(full_id, safe='')}",
            "allowsNewSite": True,
            "hasPublicSite": self.book.has_public_site(address),
        }
        if kind in (POINT, LABEL):
            resource["associatedGeographicAddress"] = self._resource(address, FIELDED, visit)
        return resource

    def _validate(self, visit: Visit) -> Json:
        submitted = visit.sent["submittedGeographicAddress"]
        if "id" in submitted:
            raise RefusalError(422, "unexpectedProperty", "A submitted address has no id.")
        matches = self._find(submitted)
        kind = submitted["@type"]
        validation = {
            "provideAlternative": visit.sent["provideAlternative"],
            "submittedGeographicAddress": submitted,
            "validationResult": _validation_result(matches),
        }
        if matches.best:
            validation["bestMatchGeographicAddress"] = self._resource(matches.best, kind, visit)
        validation["alternateGeographicAddress"] = [
            self._resource(alternate, kind, visit) for alternate in matches.alternates
        ]
        return validation

    def _retrieve(self, visit: Visit) -> Json:
        full_id = visit.id
        if "mints-ids" in self.quirks:
            _, _, full_id = full_id.partition(_MINTED_ID_SEPARATOR)
        book_id, kind = split_id(full_id)
        address = self.book.by_id.get(book_id)
        if address is None or kind not in kinds_of(address):
            raise not_found("address")
        return self._resource(address, kind, visit) | {"id": visit.id}


SellerApi = AddressV7
