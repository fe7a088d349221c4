"""What a Seller's validations and retrievals must keep."""

from dataclasses import dataclass
from typing import Self

from propcache.api import cached_property

from conformance.apis.places.rules.answers import (
    ALTERNATES,
    BEST_MATCH,
    SUBMITTED,
    VALIDATE,
    any_substance,
    best_match_repeats,
    matches_in,
)
from conformance.apis.places.rules.identity import Sightings, changed_since, shared_within_answer
from conformance.apis.places.rules.retrieval import Description, Recalled
from conformance.apis.places.rules.sameness import IDENTITY, Facts, facts, without_reflections
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.rules import Call, Exempt, Finding, Findings, View, advisory, rule
from conformance.rules.hints import hint, is_quoted_boolean
from conformance.rules.shared import Located, Retrieved, missing
from conformance.traffic.exchange import Message

STREET_TYPES = ("FieldedAddress", "FormattedAddress")
EXACT_TYPES = ("MEFGeographicPoint", "GeographicAddressLabel")
ASSOCIATED = "associatedGeographicAddress"

_IDENTIFYING = (IDENTITY - {"streetNrLastSuffix", "buildingName", "poBox"}) | {"@type"}
"""The attributes in which two addresses with one id may not differ."""


@dataclass
class Validation(View):
    """A successful answer to a valid validation request."""

    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == VALIDATE and isinstance(call.result, dict):
            return cls(call, call.result)
        return None

    @cached_property
    def submitted(self) -> JsonObject:
        """The address in the request. Empty when a recording left the request's body out."""
        address: JsonObject = (self.call.request.json or {}).get(SUBMITTED, {})
        return address

    @property
    def submitted_type(self) -> Json:
        return self.submitted.get("@type")

    def matches(self) -> Located:
        """The best match and the alternates, each with its pointer."""
        return self._matches

    @cached_property
    def _matches(self) -> Located:
        return matches_in(self.body)

    @cached_property
    def best_match(self) -> Located:
        """A list of the best match alone, with its pointer. Empty if there is none."""
        return [(pointer, address) for pointer, address in self._matches if pointer == f"/{BEST_MATCH}"]

    @cached_property
    def outcome(self) -> str:
        """What `validationResult` should be, going by the addresses in the answer."""
        if self.body.get(BEST_MATCH):
            return "success"
        return "partial" if self.body.get(ALTERNATES) else "fail"


@dataclass
class Addresses(View):
    """The Seller's own addresses in a validation or a retrieval."""

    addresses: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if retrieved := call.view(Retrieved):
            return cls(call, [("", retrieved.resource)])
        validation = call.view(Validation)
        return cls(call, validation.matches()) if validation and validation.matches() else None

    def of_type(self, types: tuple[str, ...]) -> Located:
        return [(pointer, address) for pointer, address in self.addresses if address.get("@type") in types]

    def associated(self) -> list[tuple[str, Json]]:
        """Each associated address with its pointer. A faulty Seller's may be any JSON value."""
        return [
            (f"{pointer}/{ASSOCIATED}", address[ASSOCIATED])
            for pointer, address in self.addresses
            if ASSOCIATED in address
        ]


class AddressSightings(Sightings):
    """The clashes among the ids of addresses, associated ones included."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        answer = call.view(Addresses)
        if answer is None:
            return None
        generated_facts = _generated_facts(call)

        def sellers_facts(address: JsonObject) -> Facts:
            return without_reflections(_identify(address), generated_facts)

        associated = [(pointer, address) for pointer, address in answer.associated() if isinstance(address, dict)]
        all_addresses = answer.addresses + associated
        clashes = list(shared_within_answer(answer.addresses, _identify))
        clashes += changed_since(call, all_addresses, sellers_facts)
        return cls.compare(call, all_addresses, clashes)


def _identify(address: JsonObject) -> Facts:
    return facts(address, _IDENTIFYING)


def _generated_facts(call: Call) -> Facts:
    """What a generated validation request said of its address, apart from the type. Empty for any other call."""
    validation = call.view(Validation)
    if validation is None or not call.generated:
        return {}
    return {pointer: value for pointer, value in _identify(validation.submitted).items() if pointer != "/@type"}


class RecalledAddress(Recalled):
    """A retrieved address that a validation had shown."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        answer = call.view(Addresses)
        return cls.compare(call, answer.addresses, _described) if answer else None


def _described(address: JsonObject) -> list[Description]:
    """A v7 address has one description, which is the whole of it."""
    return [("", "", facts(address, IDENTITY))]


def _shows_an_address(validation: Validation) -> bool:
    return any_substance(validation.matches())


@rule("mef121", "UC2", proves=False)
def a_retrieval_is_of_the_address_that_was_shown(recalled: RecalledAddress) -> Findings:
    yield from recalled.losses


@rule("mef121", "R16", when=lambda validation: validation.submitted and validation.matches(), proves=_shows_an_address)
def matches_keep_the_submitted_type(validation: Validation) -> Findings:
    for pointer, address in validation.matches():
        if address.get("@type") != validation.submitted_type:
            message = "A match has another type than was sent."
            yield Finding(f"{pointer}/@type", validation.submitted_type, address.get("@type", ABSENT), message)


@rule(
    "mef121",
    "R17",
    when=lambda validation: validation.submitted_type in EXACT_TYPES and validation.matches(),
    proves=_shows_an_address,
)
def points_and_labels_get_no_alternates(validation: Validation) -> Findings:
    if alternates := validation.body.get(ALTERNATES):
        yield Finding(f"/{ALTERNATES}", "absent, or []", alternates, "A point or a label got alternates.")


@rule("mef121", "R21", proves=lambda sightings: any_substance(sightings.call.view(Addresses).addresses))
def one_id_names_one_address(sightings: AddressSightings) -> Findings:
    yield from sightings.clashes


@rule("mef121", "D1", when=lambda validation: validation.best_match, proves=_shows_an_address)
def a_valid_address_is_given_an_id(validation: Validation) -> Findings:
    yield from missing(validation.best_match, ["id"])


@rule(
    "mef121",
    "D3",
    when=lambda found: found.of_type(STREET_TYPES),
    proves=lambda found: any_substance(found.of_type(STREET_TYPES)),
)
def street_addresses_have_ids(found: Addresses) -> Findings:
    yield from missing(found.of_type(STREET_TYPES), ["id"])


@rule(
    "mef121",
    "D4",
    when=lambda found: found.of_type(EXACT_TYPES),
    proves=lambda found: any_substance(found.of_type(EXACT_TYPES)),
)
def points_and_labels_have_ids(found: Addresses) -> Findings:
    yield from missing(found.of_type(EXACT_TYPES), ["id"])


def _result_fits(validation: Validation) -> Findings:
    actual = validation.body.get("validationResult", ABSENT)
    if actual != validation.outcome:
        message = "validationResult does not say what the answer holds."
        yield Finding("/validationResult", validation.outcome, actual, message)


@rule("mef121", "D5", when=lambda validation: validation.outcome == "fail")
def no_match_says_fail(validation: Validation) -> Findings:
    yield from _result_fits(validation)


@rule("mef121", "D6", when=lambda validation: validation.outcome == "success")
def a_best_match_says_success(validation: Validation) -> Findings:
    yield from _result_fits(validation)


@rule("mef121", "D7", when=lambda validation: validation.outcome == "partial")
def alternates_alone_say_partial(validation: Validation) -> Findings:
    yield from _result_fits(validation)


@rule(
    "mef121",
    "O1",
    when=lambda found: found.of_type(EXACT_TYPES),
    proves=lambda found: any_substance(found.associated()),
)
def an_associated_address_is_fielded(found: Addresses) -> Findings:
    if not found.associated():
        yield Exempt("The Seller gives no associated addresses.")
    for pointer, address in found.associated():
        actual = address.get("@type", ABSENT) if isinstance(address, dict) else address
        if actual != "FieldedAddress":
            yield Finding(f"{pointer}/@type", "FieldedAddress", actual, "The associated address is not a fielded one.")


@advisory("mef121")
def best_match_among_alternates(validation: Validation) -> Findings:
    yield from best_match_repeats(validation.body)


@hint("mef121")
def the_guides_own_mistakes(finding: Finding, message: Message) -> str:
    """The hint for a Seller that has followed the guide where it differs from the OpenAPI file."""
    if is_quoted_boolean(finding):
        return (
            "The boolean is written as a string. Remove the quotes. "
            "The guide's examples are wrong here; the OpenAPI file decides."
        )
    is_lacking = finding.pointer == "/validationResult" and finding.actual is ABSENT
    if is_lacking and value_at(message.json, "/validationStatus") is not ABSENT:
        return "The answer has `validationStatus`, as the guide's prose does. The attribute is `validationResult`."
    return ""
