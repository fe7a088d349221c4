"""A house rule: one more row for MEF 121, which is judged on every validation that has a best match."""

from conformance.apis.address_v7.rules import STREET_TYPES, Validation
from conformance.extend import ABSENT, Finding, Findings, rule


@rule("mef121", "X1", when=lambda validation: validation.best_match and validation.submitted_type in STREET_TYPES)
def best_matches_have_a_postcode(validation: Validation) -> Findings:
    for pointer, address in validation.best_match:
        if not address.get("postcode"):
            yield Finding(f"{pointer}/postcode", expected="a postcode", actual=address.get("postcode", ABSENT))
