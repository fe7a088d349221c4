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
    role = "buyer"

    @classmethod
    def of(cls, call: Call) -> Self | None:
        return cls(call) if call.route.operation and call.route.operation.requester == "buyer" else None


def _party_id(request: BuyerRequest, name: str, *, many: bool | None, wanted: bool) -> Findings:
    value = request.call.request.query.get(name, ABSENT)
    if many != wanted:
        yield Exempt(
            f"The agreed terms have {'several' if many else 'one'} {name.removesuffix('Id').title()}{'s' * bool(many)}."
        )
    elif wanted and not value:
        yield Finding(name, "a value", value, f"The request has no {name}.", "query", in_request=True)
    elif not wanted and value is not ABSENT:
        yield Finding(name, "no such parameter", value, f"The request has a {name}.", "query", in_request=True)


@shared_rule()
def buyer_id_given(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "buyerId", many=request.call.terms.of(PartyTerms).many_buyers, wanted=True)


@shared_rule()
def buyer_id_withheld(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "buyerId", many=request.call.terms.of(PartyTerms).many_buyers, wanted=False)


@shared_rule()
def seller_id_given(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "sellerId", many=request.call.terms.of(PartyTerms).many_sellers, wanted=True)


@shared_rule()
def seller_id_withheld(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "sellerId", many=request.call.terms.of(PartyTerms).many_sellers, wanted=False)


@dataclass
class OperationsUsed(View):
    """Exists once the Buyer has used each operation that it must, or when it tries one with the wrong method."""

    role = "buyer"

    @classmethod
    def of(cls, call: Call) -> Self | None:
        needed = {key for row in call.standard.sharing("all_operations") for key in row.touches}
        used = call.memory.flags
        if call.route.meant:
            return cls(call) if call.route.meant.key in needed - used else None
        used.add(call.operation)
        return cls(call) if call.operation in needed and needed <= used else None


@shared_rule()
def all_operations(used: OperationsUsed) -> Findings:
    if meant := used.call.route.meant:
        message = "An operation is called with the wrong method."
        yield Finding("", meant.key, f"{used.call.request.method} {meant.path}", message, in_request=True)
