"""What a verdict rests on, where a reader would assume more."""

from conformance.contract.sources import stand_in_note
from conformance.rules.judge import Judge
from conformance.rules.products import CONTRACT_ONLY

_CONTRACT_ONLY = (
    "No numbered requirement was judged: the recording was checked against the contract and product schemas alone."
)


def basis_of(judge: Judge) -> str:
    return _CONTRACT_ONLY if judge.standard.id == CONTRACT_ONLY else stand_in_note(judge.standard, judge.contract)
