"""What a Buyer's validation requests must keep."""

from conformance.apis.address_v7.options import Agreed
from conformance.apis.address_v7.rules.answers import STREET_TYPES
from conformance.apis.address_v7.rules.postcodes import uses_postcodes
from conformance.apis.places.rules.answers import SUBMITTED, matches_in
from conformance.apis.places.rules.buyers import Submission
from conformance.jsondata import ABSENT
from conformance.rules import Exempt, Finding, Findings, rule, shown


@shown("mef121", "R7")
def buyer_uses_street_addresses(sent: Submission) -> bool:
    return sent.address.get("@type") in STREET_TYPES and sent.call.request_is_valid


@rule("mef121", "R11", when=lambda sent: sent.address)
def a_submitted_address_has_no_id(sent: Submission) -> Findings:
    if "id" in sent.address:
        yield Finding(
            f"/{SUBMITTED}/id", "no id", sent.address["id"], "The submitted address has an id.", in_request=True
        )


@rule("mef121", "R12")
def alternatives_are_always_asked_for(sent: Submission) -> Findings:
    if (actual := sent.body.get("provideAlternative", ABSENT)) is not True:
        yield Finding("/provideAlternative", True, actual, "provideAlternative is not true.", in_request=True)


def _is_in_use(sent: Submission, name: str) -> bool:
    """Whether the request or the Seller's own matches show that such addresses have `name`."""
    matches = matches_in(sent.call.result) if isinstance(sent.call.result, dict) else []
    return bool(sent.address.get(name)) or any(match.get(name) for _, match in matches)


def _populated(sent: Submission, name: str, *, is_needed: bool) -> Findings:
    value = sent.address.get(name, ABSENT)
    if not is_needed:
        yield Exempt(f"No address was sent that is known to need {name}.")
    elif not str(value or "").strip():
        yield Finding(
            f"/{SUBMITTED}/{name}", "a value", value, f"The submitted address has no {name}.", in_request=True
        )


@rule("mef121", "R13", when=lambda sent: sent.address)
def the_postcode_is_sent(sent: Submission) -> Findings:
    is_used = sent.call.terms.of(Agreed).postcode
    if is_used is None:
        is_used = _is_in_use(sent, "postcode") or uses_postcodes(str(sent.address.get("country"))[:100])
    yield from _populated(sent, "postcode", is_needed=is_used and sent.address.get("@type") in STREET_TYPES)


@rule("mef121", "R14", when=lambda sent: sent.address)
def the_street_number_is_sent(sent: Submission) -> Findings:
    agreed = sent.call.terms.of(Agreed).street_nr
    is_used = _is_in_use(sent, "streetNr") if agreed is None else agreed
    yield from _populated(sent, "streetNr", is_needed=is_used and sent.address.get("@type") == "FieldedAddress")
