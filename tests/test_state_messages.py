"""A finding about a state names it, unless the name is the Seller's own."""

import pytest

from conformance.apis.address_v8.rules.validations import STATES
from conformance.jsondata import ABSENT


def test_an_illegal_change_names_both_states():
    (finding,) = STATES.illegal_change("/state", "ready", "rejected")
    assert finding.message == "The state `ready` was followed by the state `rejected`, which is not allowed."
    assert (finding.expected, finding.actual) == ("ready", "rejected")


def test_states_of_the_sellers_own_are_one_cause():
    causes = set()
    for state in ("done-1", "done-2", ["ready"], {"name": "ready"}):
        (finding,) = STATES.illegal_change("/state", "inProgress", state)
        assert finding.actual == state
        causes.add(finding.cause)
    assert len(causes) == 1


@pytest.mark.parametrize(
    ("was", "now"),
    [("acknowledged", "ready"), ("ready", "ready"), ("ready", ABSENT), (None, "ready"), (["ready"], "rejected")],
)
def test_a_legal_change_or_a_missing_state_is_no_finding(was, now):
    assert list(STATES.illegal_change("/state", was, now)) == []
