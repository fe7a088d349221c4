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
from conformance.apis.places.rules.retrieval import Recalled
from conformance.apis.places.rules.sameness import COORDINATES, CORE, IDENTITY, Facts, facts, without_reflections
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.rules import Call, Exempt, Finding, Findings, View, advisory, rule
from conformance.rules.hints import hint, is_quoted_boolean
from conformance.rules.shared import Located, Retrieved, missing
from conformance.traffic.exchange import Message

STREET_TYPES = ("FieldedAddress", "FormattedAddress")
EXACT_TYPES = ("MEFGeographicPoint", "GeographicAddressLabel")
ASSOCIATED = "associatedGeographicAddress"

# Not country, state or street type, which have several right spellings that folding cannot join.
_IDENTIFYING = CORE | COORDINATES | {"@type", "postcode", "addrLine2", "externalReferenceType", "streetNrSuffix"}
_IDENTIFYING |= {"streetNrLast", "geographicSubAddress", "levelNumber", "subUnit", "subUnitNumber"}


@dataclass
class Validation(View):
    """A successful answer to a valid validation request."""

    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        return cls(call, call.result) if call.operation == VALIDATE and isinstance(call.result, dict) else None

    @cached_property
    def submitted(self) -> JsonObject:
        """Empty when a recording left the request's body out."""
        address: JsonObject = (self.call.request.json or {}).get(SUBMITTED, {})
        return address

    @property
    def submitted_type(self) -> Json:
        return self.submitted.get("@type")

    def matches(self) -> Located:
        return self._matches

    @cached_property
    def _matches(self) -> Located:
        return matches_in(self.body)

    @cached_property
    def best_match(self) -> Located:
        return [match for match in self._matches[:1] if match[0] == f"/{BEST_MATCH}"]

    @cached_property
    def outcome(self) -> str:
        return "success" if self.body.get(BEST_MATCH) else "partial" if self.body.get(ALTERNATES) else "fail"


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
        return [(f"{pointer}/{ASSOCIATED}", each[ASSOCIATED]) for pointer, each in self.addresses if ASSOCIATED in each]


class AddressSightings(Sightings):
    @classmethod
    def of(cls, call: Call) -> Self | None:
        found, validation = call.view(Addresses), call.view(Validation)
        if found is None:
            return None
        sent = _identify(validation.submitted) if validation and call.generated else {}
        sent.pop("/@type", None)
        everything = found.addresses + [
            (pointer, each) for pointer, each in found.associated() if isinstance(each, dict)
        ]
        clashes = [
            *shared_within_answer(found.addresses, _identify),
            *changed_since(call, everything, lambda address: without_reflections(_identify(address), sent)),
        ]
        return cls.compare(call, everything, clashes)


def _identify(address: JsonObject) -> Facts:
    return facts(address, _IDENTIFYING)


class RecalledAddress(Recalled):
    @classmethod
    def of(cls, call: Call) -> Self | None:
        found = call.view(Addresses)
        return (
            cls.compare(call, found.addresses, lambda address: [("", "", facts(address, IDENTITY))]) if found else None
        )


def _shows_an_address(validation: Validation) -> bool:
    return any_substance(validation.matches())


@rule("mef121", "UC2", proves=False)
def a_retrieval_is_of_the_address_that_was_shown(recalled: RecalledAddress) -> Findings:
    yield from recalled.losses


@rule("mef121", "R16", when=lambda validation: validation.submitted and validation.matches(), proves=_shows_an_address)
def matches_keep_the_submitted_type(validation: Validation) -> Findings:
    for pointer, address in validation.matches():
        if address.get("@type") != validation.submitted_type:
            actual = address.get("@type", ABSENT)
            yield Finding(
                f"{pointer}/@type", validation.submitted_type, actual, "A match has another type than was sent."
            )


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
    if (actual := validation.body.get("validationResult", ABSENT)) != validation.outcome:
        yield Finding(
            "/validationResult", validation.outcome, actual, "validationResult does not say what the answer holds."
        )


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
    if is_quoted_boolean(finding):
        return (
            "The boolean is written as a string. Remove the quotes. "
            "The guide's examples are wrong here; the OpenAPI file decides."
        )
    is_lacking = finding.pointer == "/validationResult" and finding.actual is ABSENT
    if is_lacking and value_at(message.json, "/validationStatus") is not ABSENT:
        return "The answer has `validationStatus`, as the guide's prose does. The attribute is `validationResult`."
    return ""
