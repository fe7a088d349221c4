"""Where a product's own attributes go, whichever party wrote them."""

from dataclasses import dataclass
from typing import ClassVar, Self

from conformance.apis.products.echo import paired_items
from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.views import Answered, Requested
from conformance.jsondata import ABSENT, Json, value_at
from conformance.rules import Call, Exempt, Finding, Findings, View
from conformance.rules.shared import Located, missing

_ENVELOPE = ("id", "href", "place", "productOffering", "productSpecification", "productRelationship", CONFIGURATION)
_NONE = "No message had a product configuration."


@dataclass
class Described(View):
    """The products that the judged party described. The Seller answers for an echo only where it was sent right."""

    role = None
    requested: ClassVar[type[Requested]]
    answered: ClassVar[type[Answered]]
    products: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if request := call.view(cls.requested):
            return cls(call, request.products("add", "modify"))
        answer = call.view(cls.answered)
        if answer is None:
            return None
        found = [
            (f"{pointer}/product", item.get("product"))
            for pointer, asked, item in paired_items(answer.names, answer.sent or answer.body, answer.body)
            if value_at(asked, f"/product/{CONFIGURATION}/@type")
        ]
        found += cls.proposed(answer)
        return cls(call, [(pointer, each) for pointer, each in found if isinstance(each, dict)])

    @classmethod
    def proposed(cls, answer: Answered) -> list[tuple[str, Json]]:
        """The products that the Seller adds of its own."""
        return []

    @property
    def configurations(self) -> Located:
        found = [(f"{pointer}/{CONFIGURATION}", each.get(CONFIGURATION)) for pointer, each in self.products]
        return [(pointer, each) for pointer, each in found if isinstance(each, dict)]


def attributes_outside_the_configuration(described: Described) -> Findings:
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


def untyped_configurations(described: Described) -> Findings:
    if not described.configurations:
        yield Exempt(_NONE)
    yield from missing(described.configurations, ["@type"], in_request=described.call.role == "buyer")
