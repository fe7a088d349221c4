"""Rules that a product's own attributes are in a typed `productConfiguration`, whichever party wrote them."""

from conformance.apis.products.configurations import (
    Described,
    attributes_outside_the_configuration,
    untyped_configurations,
)
from conformance.apis.products.views import Answered
from conformance.apis.qualification.names import PROPOSALS
from conformance.apis.qualification.rules.requests import Request
from conformance.apis.qualification.rules.states import Qualification
from conformance.jsondata import Json, objects_in
from conformance.rules import Findings, rule


class Qualified(Described):
    """The products in a request for a qualification, or in a qualification, with those that the Seller proposes."""

    requested = Request
    answered = Qualification

    @classmethod
    def proposed(cls, answer: Answered) -> list[tuple[str, Json]]:
        products = []
        for item_pointer, item in answer.items:
            for pointer, proposal in objects_in(item.get(PROPOSALS), f"{item_pointer}/{PROPOSALS}"):
                products.append((f"{pointer}/alternateProduct", proposal.get("alternateProduct")))
        return products


@rule("mef87", "R11")
def product_attributes_go_in_the_configuration(described: Qualified) -> Findings:
    yield from attributes_outside_the_configuration(described)


@rule("mef87", "R12")
def a_configuration_names_its_type(described: Qualified) -> Findings:
    yield from untyped_configurations(described)
