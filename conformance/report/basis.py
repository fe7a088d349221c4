"""The sentence that says what a verdict rests on, when that is less than a reader would assume."""

from conformance.contract.sources import stand_in_note
from conformance.rules.judge import Judge
from conformance.rules.products import CONTRACT_ONLY

_CONTRACT_ONLY = (
    "No numbered requirement was judged: the recording was checked against the contract and product schemas alone."
)


def basis_of(judge: Judge) -> str:
    """Say that no standard was named, or that our contract stood in for a missing file. Empty if neither is so."""
    if judge.standard.id == CONTRACT_ONLY:
        return _CONTRACT_ONLY
    return stand_in_note(judge.standard, judge.contract)
