"""Rules on the Buyer that several standards have under different numbers."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.lso.options import PartyTerms
from conformance.jsondata import ABSENT
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.registry import shared_rule


@dataclass
class BuyerRequest(View):
    """A Buyer's request to any operation of the API."""

    role = "buyer"

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        return cls(call) if operation and operation.requester == "buyer" else None


def _terms(request: BuyerRequest) -> PartyTerms:
    return request.call.terms.of(PartyTerms)


def _must_have(request: BuyerRequest, parameter: str) -> Findings:
    value = request.call.request.query.get(parameter, ABSENT)
    if not value:
        yield Finding(parameter, "a value", value, f"The request has no {parameter}.", "query", in_request=True)


def _must_not_have(request: BuyerRequest, parameter: str) -> Findings:
    value = request.call.request.query.get(parameter, ABSENT)
    if value is not ABSENT:
        message = f"The request has a {parameter}."
        yield Finding(parameter, "no such parameter", value, message, "query", in_request=True)


def _exemption(party: str, many: bool | None) -> Exempt:
    if many:
        return Exempt(f"The agreed terms have several {party}s.")
    return Exempt(f"The agreed terms have one {party}.")


@shared_rule()
def buyer_id_given(request: BuyerRequest) -> Findings:
    many = _terms(request).many_buyers
    if many:
        yield from _must_have(request, "buyerId")
    else:
        yield _exemption("Buyer", many)


@shared_rule()
def buyer_id_withheld(request: BuyerRequest) -> Findings:
    many = _terms(request).many_buyers
    if many is False:
        yield from _must_not_have(request, "buyerId")
    else:
        yield _exemption("Buyer", many)


@shared_rule()
def seller_id_given(request: BuyerRequest) -> Findings:
    many = _terms(request).many_sellers
    if many:
        yield from _must_have(request, "sellerId")
    else:
        yield _exemption("Seller", many)


@shared_rule()
def seller_id_withheld(request: BuyerRequest) -> Findings:
    many = _terms(request).many_sellers
    if many is False:
        yield from _must_not_have(request, "sellerId")
    else:
        yield _exemption("Seller", many)


@dataclass
class OperationsUsed(View):
    """A request that settles whether the Buyer can use every operation that it must.

    Either the Buyer has used them all by now, or it tries one that it has not yet used with the wrong method.
    """

    role = "buyer"

    @classmethod
    def of(cls, call: Call) -> Self | None:
        needed = {operation for row in call.standard.sharing("all_operations") for operation in row.touches}
        used = call.memory.flags
        if meant := call.route.meant:
            return cls(call) if meant.key in needed - used else None
        used.add(call.operation)
        return cls(call) if call.operation in needed and needed <= used else None


@shared_rule()
def all_operations(used: OperationsUsed) -> Findings:
    if meant := used.call.route.meant:
        message = "An operation is called with the wrong method."
        yield Finding("", meant.key, f"{used.call.request.method} {meant.path}", message, in_request=True)
