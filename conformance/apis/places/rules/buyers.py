"""Rules on how a Buyer describes a place, and on what the parties agreed about places."""

import json
from dataclasses import dataclass
from typing import Self

from conformance.apis.places.options import PlaceTerms, RepresentationTerms
from conformance.apis.places.rules.answers import BEST_MATCH, RETRIEVE_ADDRESS, SUBMITTED, VALIDATE, matches_in
from conformance.apis.places.rules.representations import KINDS
from conformance.jsondata import JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.payload import Payload
from conformance.rules.registry import shared_rule
from conformance.traffic.exchange import PROBE_HEADER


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
    agreed = payload.call.terms.of(PlaceTerms).spatial_ref or []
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
    agreed = submission.call.terms.of(RepresentationTerms).representations or []
    for pointer, place in _queried(submission):
        for kind, attribute in KINDS.items():
            if place.get(attribute) and kind not in agreed:
                message = "The representation was not agreed."
                yield Finding(f"{pointer}/{attribute}", f"only: {', '.join(agreed)}", kind, message, in_request=True)
