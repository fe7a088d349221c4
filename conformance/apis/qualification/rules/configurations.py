"""Where a product's own attributes go, whichever party wrote them."""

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
    requested, answered = Request, Qualification

    @classmethod
    def proposed(cls, answer: Answered) -> list[tuple[str, Json]]:
        return [
            (f"{at}/alternateProduct", proposal.get("alternateProduct"))
            for pointer, item in answer.items
            for at, proposal in objects_in(item.get(PROPOSALS), f"{pointer}/{PROPOSALS}")
        ]


@rule("mef87", "R11")
def product_attributes_go_in_the_configuration(described: Qualified) -> Findings:
    yield from attributes_outside_the_configuration(described)


@rule("mef87", "R12")
def a_configuration_names_its_type(described: Qualified) -> Findings:
    yield from untyped_configurations(described)
