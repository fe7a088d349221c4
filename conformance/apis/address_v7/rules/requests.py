"""What a Buyer's validation requests must keep."""

from conformance.apis.address_v7.options import Agreed
from conformance.apis.address_v7.rules.answers import STREET_TYPES
from conformance.apis.address_v7.rules.postcodes import uses_postcodes
from conformance.apis.places.rules.answers import SUBMITTED, matches_in
from conformance.apis.places.rules.buyers import Submission
from conformance.jsondata import ABSENT
from conformance.rules import Exempt, Finding, Findings, rule, shown

_MAX_COUNTRY_LENGTH = 100
"""Lookups of a country are cached, so text of any length is cut first."""


@shown("mef121", "R7")
def buyer_uses_street_addresses(sent: Submission) -> bool:
    return sent.address.get("@type") in STREET_TYPES and sent.call.request_is_valid


@rule("mef121", "R11", when=lambda sent: sent.address)
def a_submitted_address_has_no_id(sent: Submission) -> Findings:
    if "id" in sent.address:
        message = "The submitted address has an id."
        yield Finding(f"/{SUBMITTED}/id", "no id", sent.address["id"], message, in_request=True)


@rule("mef121", "R12")
def alternatives_are_always_asked_for(sent: Submission) -> Findings:
    actual = sent.body.get("provideAlternative", ABSENT)
    if actual is not True:
        yield Finding("/provideAlternative", True, actual, "provideAlternative is not true.", in_request=True)


def _is_in_use(sent: Submission, name: str) -> bool:
    """Whether the request or the Seller's own matches show that such addresses have `name`."""
    if sent.address.get(name):
        return True
    validation = sent.call.result
    return isinstance(validation, dict) and any(match.get(name) for _, match in matches_in(validation))


def _must_have(sent: Submission, name: str, *, is_needed: bool) -> Findings:
    """A finding if the address needs the attribute `name`, and it is absent or blank."""
    value = sent.address.get(name, ABSENT)
    if not is_needed:
        yield Exempt(f"No address was sent that is known to need {name}.")
    elif not value or not str(value).strip():
        message = f"The submitted address has no {name}."
        yield Finding(f"/{SUBMITTED}/{name}", "a value", value, message, in_request=True)


@rule("mef121", "R13", when=lambda sent: sent.address)
def the_postcode_is_sent(sent: Submission) -> Findings:
    is_used = sent.call.terms.of(Agreed).postcode
    if is_used is None:
        country = str(sent.address.get("country"))[:_MAX_COUNTRY_LENGTH]
        is_used = _is_in_use(sent, "postcode") or uses_postcodes(country)
    is_street_address = sent.address.get("@type") in STREET_TYPES
    yield from _must_have(sent, "postcode", is_needed=is_used and is_street_address)


@rule("mef121", "R14", when=lambda sent: sent.address)
def the_street_number_is_sent(sent: Submission) -> Findings:
    is_used = sent.call.terms.of(Agreed).street_nr
    if is_used is None:
        is_used = _is_in_use(sent, "streetNr")
    is_fielded = sent.address.get("@type") == "FieldedAddress"
    yield from _must_have(sent, "streetNr", is_needed=is_used and is_fielded)
