"""The client for Product Offering Qualification."""

from typing import ClassVar

from conformance.apis.products.client import ItemsClient
from conformance.apis.qualification.names import COLOUR, NAMES, READY, TERMINATED
from conformance.apis.qualification.options import Options
from conformance.apis.qualification.rules.states import STATES
from conformance.clients.answer import Answer
from conformance.jsondata import JsonObject

_CONTACT = {"role": "buyerContactInformation", "name": "A. Buyer", "emailAddress": "a@buyer.example", "number": "1"}
_PRODUCT = {"productOffering": {"id": "OFFERING"}, "productConfiguration": {"@type": "URN"}}


class QualificationClient(ItemsClient):
    data: Options
    names = NAMES
    poll, states, noun = NAMES.retrieval, STATES, NAMES.noun
    samples: ClassVar[list[JsonObject]] = [
        {"relatedContactInformation": [_CONTACT], NAMES.items: [{"id": "1", "action": "add", "product": _PRODUCT}]}
    ]

    def outcome_of(self, answer: Answer) -> str:
        colours = [item.get(COLOUR) for _, item in NAMES.items_in(answer.json)]
        if not answer.succeeded or answer.at("/state") not in (READY, TERMINATED):
            return ""
        if answer.at("/state") == TERMINATED:
            return "failing"
        is_served = colours and all(each in ("green", "yellow") for each in colours)
        return "noMatch" if "red" in colours else "match" if is_served else ""


Client = QualificationClient
