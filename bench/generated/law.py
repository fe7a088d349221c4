"""What the standards' prose asks of a Buyer beyond the contract. A new API's rules for Buyers go here."""

import json

from bench.generated.observer import is_valid
from conformance.jsondata import steps

_STREET_ADDRESS = ("streetNr", "streetName", "streetType", "city", "postcode", "country")
_REPRESENTATIONS = (
    "fieldedAddressRepresentation",
    "formattedAddressRepresentation",
    "geographicPointRepresentation",
    "labelRepresentation",
)
_AGREED_ATTRIBUTES = {
    "formattedAddressRepresentation": ("formattedLanguage", "language"),
    "labelRepresentation": ("labelLanguage", "language"),
    "geographicPointRepresentation": ("elevation", "elevation"),
}
"""By representation, a term and the attribute that it makes mandatory."""
_MEF121_ATTRIBUTES = {"FieldedAddress": ("streetNr", "postcode"), "FormattedAddress": ("postcode",)}
"""R13 and R14: the target's addresses have both."""
_TMF_ADDRESS = ("streetNr", "streetName", "streetType", "postcode", "locality", "stateOrProvince", "country")
_TMF_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry")


class Law:
    """Says whether a Buyer may send a request to the built-in Seller, and what such a request must hold."""

    def __init__(self, scope, target):
        self._scope = scope
        self._standard_id = scope.standard.id
        self._agreed = target.get("agreed", {}) | target["standards"][self._standard_id].get("agreed", {})
        self._forbidden = {"@schemaLocation", *(name for name in ("buyerId", "sellerId") if name not in target)}
        # The representations in the target's cases are the agreed ones.
        cases = json.dumps(target["standards"][self._standard_id])
        self._forbidden |= {name for name in _REPRESENTATIONS if name not in cases}
        # An inventory may ignore it, and its answer is not judged for what is missing.
        if self._standard_id == "mef116":
            self._forbidden.add("fields")
        self.values = self._values(target)
        """By attribute, the only values that a witness may use: those where filler would be unlawful or senseless."""

    def _values(self, target):
        values = {
            "countryCode": ["IE"],
            "language": ["en"],
            "offset": [0, 1],
            "limit": [1, 2, 100],
            "fields": ["name", "id,name,status", "id,address,geographicLocation,calendar,relatedParty"],
            # Never called: the Seller that takes a witness's subscription is given no work to report on.
            "callback": ["http://localhost/listener"],
            "query": [f"eventType={name}" for name in self._scope.event_types],
        }
        values |= {name: [target[name]] for name in ("buyerId", "sellerId") if name in target}
        if agreed := self._agreed.get("spatialRef"):
            values["spatialRef"] = agreed if isinstance(agreed, list) else [agreed]
        return values

    def demands(self, pointer, node):
        """The attributes that this object of a request must have, and not empty, beyond what its schema asks."""
        attribute_steps = [step for step in steps(pointer) if not step.isdecimal()]
        holder = attribute_steps[-1] if attribute_steps else ""
        names = ["streetNrLast"] if "streetNrLastSuffix" in node else []
        names += self._agreed_attributes(holder)
        if self._standard_id == "mef121":
            names += _MEF121_ATTRIBUTES.get(node.get("@type"), ())
        if self._standard_id == "tmf674b":
            names += _tmf_attributes(holder, node)
        return names

    def _agreed_attributes(self, representation):
        if representation == "fieldedAddressRepresentation":
            return self._agreed.get("fieldedAttributes", [])
        if representation in _AGREED_ATTRIBUTES:
            term, attribute = _AGREED_ATTRIBUTES[representation]
            if self._agreed.get(term):
                return [attribute]
        return []

    def allows(self, operation, request):
        if not is_valid(self._scope, operation, request):
            return False
        for pointer, node, _ in self._scope.request_shape(operation).objects(request):
            if node.keys() & self._forbidden or _is_query_without_representation(node):
                return False
            if not all(node.get(name) for name in self.demands(pointer, node)):
                return False
        return self._keeps_its_standard(operation, request["query"], request.get("body", {}))

    def _keeps_its_standard(self, operation, query, body):
        if self._standard_id == "mef121":
            return body.get("provideAlternative", True)
        if self._standard_id == "mef122" and operation is self._scope.case_operation:
            is_by_id = "geographicAddress.id" in query
            is_by_street_address = any(name in query for name in _STREET_ADDRESS)
            return is_by_id != is_by_street_address
        if self._standard_id == "tmf674b":
            return not body.keys() & {"id", "href"}  # The server's to give.
        return True


def _tmf_attributes(holder, node):
    if holder == "body":
        return ["name"] if "geographicLocation" in node else ["name", "address"]
    if holder == "calendar":
        return ["hourPeriod"]  # The schema would allow an empty one.
    is_reference = "id" in node or "href" in node
    if is_reference:
        return []
    return {"address": _TMF_ADDRESS, "geographicLocation": _TMF_LOCATION}.get(holder, ())


def _is_query_without_representation(node):
    if node.get("@type") != "GeographicAddress_Query":
        return False
    return not any(value for name, value in node.items() if name != "@type")
