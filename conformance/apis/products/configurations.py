"""Checks that a product's own attributes are in a typed `productConfiguration`, whichever party wrote them."""

from dataclasses import dataclass
from typing import ClassVar, Self

from conformance.apis.products.echo import paired_items
from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.views import Answered, Requested
from conformance.jsondata import ABSENT, Json, value_at
from conformance.rules import Call, Exempt, Finding, Findings, View
from conformance.rules.shared import Located, missing

_ENVELOPE = ("id", "href", "place", "productOffering", "productSpecification", "productRelationship", CONFIGURATION)
"""What any product may have. Every other attribute belongs to one kind of product."""
_NO_CONFIGURATION = Exempt("No message had a product configuration.")


@dataclass
class Described(View):
    """The products that the judged party described, in a request or in an answer.

    A product that the Seller repeats is judged only if the Buyer sent it with a typed configuration.
    """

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
        products = [
            (f"{pointer}/product", item.get("product"))
            for pointer, sent_item, item in paired_items(answer.names, answer.sent or answer.body, answer.body)
            if value_at(sent_item, f"/product/{CONFIGURATION}/@type")
        ]
        return cls(call, _only_objects(products + cls.proposed(answer)))

    @classmethod
    def proposed(cls, answer: Answered) -> list[tuple[str, Json]]:
        """The products that the Seller adds of its own, each with its pointer."""
        return []

    @property
    def configurations(self) -> Located:
        return _only_objects(
            [(f"{pointer}/{CONFIGURATION}", product.get(CONFIGURATION)) for pointer, product in self.products]
        )


def _only_objects(values: list[tuple[str, Json]]) -> Located:
    return [(pointer, value) for pointer, value in values if isinstance(value, dict)]


def attributes_outside_the_configuration(described: Described) -> Findings:
    if not described.configurations:
        yield _NO_CONFIGURATION
    for pointer, product in described.products:
        configuration = product.get(CONFIGURATION, ABSENT)
        if isinstance(configuration, dict):
            continue
        misplaced = [name for name in product if name not in _ENVELOPE and not name.startswith("@")]
        if configuration or misplaced:
            yield Finding(
                f"{pointer}/{CONFIGURATION}",
                "an object with the product's attributes",
                configuration or f"{', '.join(misplaced)} beside it",
                "A product's attributes are not in its configuration.",
                in_request=described.call.role == "buyer",
            )


def untyped_configurations(described: Described) -> Findings:
    if not described.configurations:
        yield _NO_CONFIGURATION
    yield from missing(described.configurations, ["@type"], in_request=described.call.role == "buyer")
