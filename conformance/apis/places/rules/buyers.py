"""Rules on how a Buyer describes a place, and on what the parties agreed about places."""

import json
from dataclasses import dataclass
from typing import Self

from conformance.apis.places.options import PlaceTerms, RepresentationTerms
from conformance.apis.places.rules.answers import BEST_MATCH, RETRIEVE_ADDRESS, SUBMITTED, VALIDATE, matches_in
from conformance.apis.places.rules.identity import with_ids
from conformance.apis.places.rules.representations import KINDS
from conformance.jsondata import Json, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.payload import Payload
from conformance.rules.registry import shared_rule
from conformance.rules.shared import Located
from conformance.traffic.exchange import PROBE_HEADER


@dataclass
class Submission(View):
    """The body of a Buyer's validation or site query."""

    role = "buyer"
    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.case_operation and isinstance(call.request.json, dict):
            return cls(call, call.request.json)
        return None

    @property
    def address(self) -> JsonObject:
        """The submitted address. Empty if there is none."""
        address = self.body.get(SUBMITTED)
        return address if isinstance(address, dict) else {}


@dataclass
class IdUse(View):
    """A request in which the Buyer comes back to an address that it has validated: by id, or by validating again."""

    role = "buyer"
    passed_over: str = ""
    """The id that the Buyer had been given and did not use. Empty if it used the id."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == RETRIEVE_ADDRESS:
            return cls(call) if call.memory.recall("id given", call.route.resource_id) else None
        validation = call.result if isinstance(call.result, dict) else {}
        # A poll has no body of its own, but its answer repeats the request.
        request = call.request.json if call.operation == VALIDATE else validation
        if not isinstance(request, dict) or SUBMITTED not in request:
            return None
        # Without alternates the Seller's conduct is unspecified, so such a validation settles nothing.
        if request.get("provideAlternative") is False:
            return None
        address_key = _address_key(call, request[SUBMITTED])
        is_new_request = call.operation == VALIDATE and call.request.header(PROBE_HEADER) != "repeat"
        earlier_id = call.memory.recall("validated", address_key) if is_new_request else None
        _remember_ids(call, address_key, validation)
        return cls(call, passed_over=earlier_id) if earlier_id else None


def _address_key(call: Call, address: Json) -> str:
    """Text that is the same whenever the same Buyer sends the same address to the same Seller."""
    parties = [call.request.query.get("buyerId"), call.request.query.get("sellerId")]
    return json.dumps([parties, address], sort_keys=True)


def _remember_ids(call: Call, address_key: str, validation: JsonObject) -> None:
    """Remember every id that a validation gave out, and which of them is the submitted address's own."""
    for pointer, address_id, _ in with_ids(matches_in(validation)):
        call.memory.remember("id given", address_id)
        if pointer == f"/{BEST_MATCH}":
            call.memory.remember("validated", address_key, address_id)


@shared_rule()
def id_reuse(use: IdUse) -> Findings:
    if use.passed_over:
        message = "An address that already has an id is validated again."
        expected = f"use of the id {use.passed_over}"
        yield Finding(f"/{SUBMITTED}", expected, "the same address again", message, in_request=True)


def _points(payload: Payload) -> Located:
    return [(pointer, node) for pointer, node in payload.own_objects() if "spatialRef" in node]


@shared_rule(when=_points)
def spatial_ref(payload: Payload) -> Findings:
    agreed = payload.call.terms.of(PlaceTerms).spatial_ref or []
    expected = f"one of: {', '.join(agreed)}"
    for pointer, point in _points(payload):
        actual = point["spatialRef"]
        if actual not in agreed:
            yield payload.finding(f"{pointer}/spatialRef", expected, actual, "The spatialRef was not agreed.")


def _places_by_value(submission: Submission) -> Located:
    """The address of a validation, or the place of a site query, if it is given by representations."""
    places = []
    for name in (SUBMITTED, "place"):
        place = submission.body.get(name)
        if isinstance(place, dict) and any(attribute in place for attribute in KINDS.values()):
            places.append((f"/{name}", place))
    return places


@shared_rule(when=_places_by_value)
def agreed_representations(submission: Submission) -> Findings:
    agreed = submission.call.terms.of(RepresentationTerms).representations or []
    for pointer, place in _places_by_value(submission):
        for kind, attribute in KINDS.items():
            if place.get(attribute) and kind not in agreed:
                message = "The representation was not agreed."
                yield Finding(f"{pointer}/{attribute}", f"only: {', '.join(agreed)}", kind, message, in_request=True)
