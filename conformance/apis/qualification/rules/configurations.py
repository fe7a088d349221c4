"""Where a product's own attributes go, whichever party wrote them."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.products.echo import paired_items
from conformance.apis.products.names import CONFIGURATION
from conformance.apis.qualification.names import PROPOSALS
from conformance.apis.qualification.rules.requests import Request
from conformance.apis.qualification.rules.states import Qualification
from conformance.jsondata import ABSENT, objects_in, value_at
from conformance.rules import Call, Exempt, Finding, Findings, View, rule
from conformance.rules.shared import Located, missing

_ENVELOPE = ("id", "href", "place", "productOffering", "productSpecification", "productRelationship", CONFIGURATION)
_NONE = "No message had a product configuration."


@dataclass
class Described(View):
    """The products that the judged party described. The Seller answers for an echo only where it was sent right."""

    role = None
    products: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if request := call.view(Request):
            return cls(call, request.products("add", "modify"))
        poq = call.view(Qualification)
        if poq is None:
            return None
        found = [
            (f"{pointer}/product", item.get("product"))
            for pointer, asked, item in paired_items(poq.names, poq.sent or poq.body, poq.body)
            if value_at(asked, f"/product/{CONFIGURATION}/@type")
        ]
        found += [
            (f"{at}/alternateProduct", proposal.get("alternateProduct"))
            for pointer, item in poq.items
            for at, proposal in objects_in(item.get(PROPOSALS), f"{pointer}/{PROPOSALS}")
        ]
        return cls(call, [(pointer, each) for pointer, each in found if isinstance(each, dict)])

    @property
    def configurations(self) -> Located:
        found = [(f"{pointer}/{CONFIGURATION}", each.get(CONFIGURATION)) for pointer, each in self.products]
        return [(pointer, each) for pointer, each in found if isinstance(each, dict)]


@rule("mef87", "R11")
def product_attributes_go_in_the_configuration(described: Described) -> Findings:
    if not described.configurations:
        yield Exempt(_NONE)
    for pointer, product in described.products:
        given = product.get(CONFIGURATION, ABSENT)
        strays = [name for name in product if name not in _ENVELOPE and not name.startswith("@")]
        if not isinstance(given, dict) and (given or strays):
            yield Finding(
                f"{pointer}/{CONFIGURATION}",
                "an object with the product's attributes",
                given or f"{', '.join(strays)} beside it",
                "A product's attributes are not in its configuration.",
                in_request=described.call.role == "buyer",
            )


@rule("mef87", "R12")
def a_configuration_names_its_type(described: Described) -> Findings:
    if not described.configurations:
        yield Exempt(_NONE)
    yield from missing(described.configurations, ["@type"], in_request=described.call.role == "buyer")
