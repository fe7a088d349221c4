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
    """The client that Qualification's scenarios get as `seller`."""

    data: Options
    names = NAMES
    poll = NAMES.retrieval
    states = STATES
    noun = NAMES.noun
    samples: ClassVar[list[JsonObject]] = [
        {"relatedContactInformation": [_CONTACT], NAMES.items: [{"id": "1", "action": "add", "product": _PRODUCT}]}
    ]

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that ends in such an answer. Empty for one that no case is meant to get."""
        if not answer.succeeded or answer.at("/state") not in (READY, TERMINATED):
            return ""
        if answer.at("/state") == TERMINATED:
            return "failing"
        colours = [item.get(COLOUR) for _, item in NAMES.items_in(answer.json)]
        if "red" in colours:
            return "noMatch"
        if colours and all(colour in ("green", "yellow") for colour in colours):
            return "match"
        return ""


Client = QualificationClient
