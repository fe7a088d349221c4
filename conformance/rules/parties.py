"""Rules on the Buyer, and on what the parties agreed, that several standards have under different numbers."""

import json
from dataclasses import dataclass
from typing import Self

from conformance.jsondata import ABSENT, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.payload import Payload
from conformance.rules.registry import shared_rule
from conformance.rules.representations import KINDS
from conformance.rules.shared import BEST_MATCH, RETRIEVE_ADDRESS, SUBMITTED, VALIDATE, matches_in
from conformance.traffic.exchange import PROBE_HEADER


@dataclass
class BuyerRequest(View):
    role = "buyer"

    @classmethod
    def of(cls, call: Call) -> Self | None:
        return cls(call) if call.route.operation and call.route.operation.requester == "buyer" else None


@dataclass
class Submission(View):
    """The body of a Buyer's validation or site query."""

    role = "buyer"
    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_submission = call.operation == call.standard.case_operation and isinstance(call.request.json, dict)
        return cls(call, call.request.json) if is_submission else None

    @property
    def address(self) -> JsonObject:
        address = self.body.get(SUBMITTED)
        return address if isinstance(address, dict) else {}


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
    yield from _party_id(request, "buyerId", many=request.call.terms.many_buyers, wanted=True)


@shared_rule()
def buyer_id_withheld(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "buyerId", many=request.call.terms.many_buyers, wanted=False)


@shared_rule()
def seller_id_given(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "sellerId", many=request.call.terms.many_sellers, wanted=True)


@shared_rule()
def seller_id_withheld(request: BuyerRequest) -> Findings:
    yield from _party_id(request, "sellerId", many=request.call.terms.many_sellers, wanted=False)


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


@dataclass
class IdUse(View):
    """The Buyer comes back to an address that it has validated: by its id, or by validating it again."""

    role = "buyer"
    passed_over: str = ""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == RETRIEVE_ADDRESS:
            return cls(call) if call.memory.recall("id given", call.route.resource_id) else None
        result = call.result if isinstance(call.result, dict) else {}
        asked = call.request.json if call.operation == VALIDATE else result
        # Without alternates the Seller's conduct is unspecified, so such a validation settles nothing.
        if not isinstance(asked, dict) or SUBMITTED not in asked or asked.get("provideAlternative") is False:
            return None
        parties = [call.request.query.get(name) for name in ("buyerId", "sellerId")]
        address = json.dumps([parties, asked[SUBMITTED]], sort_keys=True)
        is_new_request = call.operation == VALIDATE and call.request.header(PROBE_HEADER) != "repeat"
        earlier = call.memory.recall("validated", address) if is_new_request else None
        for pointer, match in matches_in(result):
            if match.get("id") and isinstance(match["id"], str):
                call.memory.remember("id given", match["id"])
                if pointer == f"/{BEST_MATCH}":
                    call.memory.remember("validated", address, match["id"])
        return cls(call, earlier) if earlier else None


@shared_rule()
def id_reuse(use: IdUse) -> Findings:
    if use.passed_over:
        message = "An address that already has an id is validated again."
        yield Finding(
            f"/{SUBMITTED}", f"use of the id {use.passed_over}", "the same address again", message, in_request=True
        )


def _points(payload: Payload) -> list[tuple[str, JsonObject]]:
    return [(pointer, node) for pointer, node in payload.own_objects() if "spatialRef" in node]


@shared_rule(when=_points)
def spatial_ref(payload: Payload) -> Findings:
    agreed = payload.call.terms.spatial_ref or []
    for pointer, point in _points(payload):
        if point["spatialRef"] not in agreed:
            expected = f"one of: {', '.join(agreed)}"
            yield payload.finding(
                f"{pointer}/spatialRef", expected, point["spatialRef"], "The spatialRef was not agreed."
            )


def _queried(submission: Submission) -> list[tuple[str, JsonObject]]:
    places = ((f"/{name}", submission.body.get(name)) for name in (SUBMITTED, "place"))
    return [(pointer, place) for pointer, place in places if isinstance(place, dict) and place.keys() & KINDS.values()]


@shared_rule(when=_queried)
def agreed_representations(submission: Submission) -> Findings:
    agreed = submission.call.terms.representations or []
    for pointer, place in _queried(submission):
        for kind, attribute in KINDS.items():
            if place.get(attribute) and kind not in agreed:
                message = "The representation was not agreed."
                yield Finding(f"{pointer}/{attribute}", f"only: {', '.join(agreed)}", kind, message, in_request=True)
