"""What the standards' prose asks of a Buyer beyond the contract. A new API's rules for Buyers go here."""

import json

from bench.generated.observer import is_valid
from conformance.jsondata import steps

_STREET_ADDRESS = ("streetNr", "streetName", "streetType", "city", "postcode", "country")
_REPRESENTATIONS = [
    f"{kind}Representation" for kind in ("fieldedAddress", "formattedAddress", "geographicPoint", "label")
]
_TMF_ADDRESS = ("streetNr", "streetName", "streetType", "postcode", "locality", "stateOrProvince", "country")
_TMF_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry")


class Law:
    def __init__(self, scope, target):
        self._scope = scope
        self._standard_id = scope.standard.id
        self._agreed = target.get("agreed", {}) | target["standards"][self._standard_id].get("agreed", {})
        self._forbidden = {"@schemaLocation", *(name for name in ("buyerId", "sellerId") if name not in target)}
        # The representations in the target's cases are the agreed ones.
        cases = json.dumps(target["standards"][self._standard_id])
        self._forbidden |= {name for name in _REPRESENTATIONS if name not in cases}
        # An inventory may ignore it, and its answer is not judged for what is missing.
        self._forbidden |= {"fields"} if self._standard_id == "mef116" else set()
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
        name, agreed = next((step for step in reversed(steps(pointer)) if not step.isdecimal()), ""), self._agreed
        names = ["streetNrLast"] * ("streetNrLastSuffix" in node)
        names += {
            "fieldedAddressRepresentation": agreed.get("fieldedAttributes", []),
            "formattedAddressRepresentation": ["language"] * agreed.get("formattedLanguage", False),
            "labelRepresentation": ["language"] * agreed.get("labelLanguage", False),
            "geographicPointRepresentation": ["elevation"] * agreed.get("elevation", False),
        }.get(name, [])
        if self._standard_id == "mef121":  # R13 and R14: the target's addresses have both.
            by_type = {"FieldedAddress": ["streetNr", "postcode"], "FormattedAddress": ["postcode"]}
            names += by_type.get(node.get("@type"), [])
        if self._standard_id == "tmf674b":
            if name == "body":
                names += ["name", *["address"] * ("geographicLocation" not in node)]
            elif name == "calendar":
                names += ["hourPeriod"]  # The schema would allow an empty one.
            elif not node.keys() & {"id", "href"}:
                names += {"address": _TMF_ADDRESS, "geographicLocation": _TMF_LOCATION}.get(name, ())
        return names

    def allows(self, operation, request):
        if not is_valid(self._scope, operation, request):
            return False
        for pointer, node, _ in self._scope.request_shape(operation).objects(request):
            if node.keys() & self._forbidden or any(not node.get(name) for name in self.demands(pointer, node)):
                return False
            if node.get("@type") == "GeographicAddress_Query" and not any(node[n] for n in node if n != "@type"):
                return False  # It has no representation.
        return self._keeps_its_standard(operation, request["query"], request.get("body", {}))

    def _keeps_its_standard(self, operation, query, body):
        if self._standard_id == "mef121":
            return body.get("provideAlternative", True)
        if self._standard_id == "mef122" and operation is self._scope.case_operation:
            return ("geographicAddress.id" in query) != any(name in query for name in _STREET_ADDRESS)
        if self._standard_id == "tmf674b":
            return not body.keys() & {"id", "href"}  # The server's to give.
        return True
