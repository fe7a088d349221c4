"""What a request made of items must keep. A product or a reference is the Seller's to name, so it stays a case's."""

import json

from bench.generated.law import Law
from conformance.contract.sources import contract_for
from conformance.rules.call import Route
from conformance.rules.judge import Judge
from conformance.target.sections import Terms
from conformance.traffic.exchange import Exchange, Request

_NAMES = {
    "mef87": ("productOfferingQualificationItem", "instantSyncQualification", "requestedPOQCompletionDate"),
    "mef115": ("quoteItem", "instantSyncQuote", "requestedQuoteCompletionDate"),
}
_OF_THE_SELLER = ("action", "product", "productOfferingQualificationItem")
_LINKS = ("qualificationItemRelationship", "quoteItemRelationship")


def law_for(scope, target):
    if scope.standard.case_creates:
        return ProductLaw(scope, target)
    return Law(scope, target)


class ProductLaw(Law):
    """The law for Qualification and Quote: only the cases' products, and none of the Buyer's rows broken."""

    def __init__(self, scope, target):
        super().__init__(scope, target)
        self._items, self._instant, self._due_date = _NAMES[scope.standard.id]
        entry = target["standards"][scope.standard.id]
        cases = [case for kind in scope.standard.cases for case in entry.get(kind, [])]
        self._offered = {_named_by(item) for case in cases for item in case[self._items]}
        # Its rows on the Buyer are too many to write twice.
        self._judge = Judge(scope.standard, contract_for(scope.standard), Terms(), "buyer")

    def demands(self, pointer, node):
        """What stays at a Seller is marked as a test's."""
        if pointer != "/body" or self._items not in node:
            return []
        if node.get(self._instant) is True:
            return ["externalId"]
        return ["externalId", self._due_date]

    def allows(self, operation, request):
        if operation is not self._scope.case_operation:
            return super().allows(operation, request)
        items = request["body"].get(self._items, [])
        ids = {item.get("id") for item in items}
        links = {link.get("id") for item in items for name in _LINKS for link in item.get(name, [])}
        is_offered = all(_named_by(item) in self._offered for item in items)
        if not (is_offered and links <= ids and super().allows(operation, request)):
            return False
        body = json.dumps(request["body"]).encode()
        headers = (("Content-Type", "application/json"),)
        sent = Exchange(request=Request(method="POST", url=operation.path, headers=headers, body=body))
        return not self._judge.judge(sent, Route(operation)).breaches


def _named_by(item):
    """What an item names of the Seller's, as a key."""
    return json.dumps([item.get(name) for name in _OF_THE_SELLER], sort_keys=True)
