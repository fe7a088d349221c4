"""A whole run for each quirk: a fault fails its rows and no others, and no legal variation fails any."""

import json

import pytest

from conformance.catalogue import standards
from conformance.seller.quirks import UNTESTED, all_quirks

pytestmark = pytest.mark.slow


def for_each_quirk(is_wanted):
    return pytest.mark.parametrize("quirk", list(filter(is_wanted, all_quirks())), ids=lambda quirk: quirk.full_name)


@for_each_quirk(lambda quirk: quirk.is_fault)
def test_a_fault_fails_its_rows_and_no_others_without_the_help_of_chance(bench, quirk):
    editions = [known for known in standards() if quirk.standard in (known.id, known.follows)]
    outcome = bench.run(bench.seller(*(known.id for known in editions), quirks=[quirk.full_name]))
    for known in editions:
        rows = [row for name in quirk.rows for row in known.rows_for(quirk.standard, name)]
        reasons = {name: row["reason"] for name, row in outcome.rows(known.id).items() if row["status"] == "fail"}
        assert reasons.keys() == {row.id for row in rows}, json.dumps(reasons)
        assert all(outcome.rows(known.id)[row.id]["evidence"][0]["curl"].startswith("curl ") for row in rows)
        assert outcome.code == 1 or all(row.level != "must" for row in rows)
    assert outcome.report["cutShort"] is None


@for_each_quirk(lambda quirk: quirk.is_weakness)
def test_a_weakness_gives_its_own_advisory_and_fails_no_row(bench, quirk):
    outcome = bench.run(bench.seller(quirk.standard, quirks=[quirk.full_name]))
    assert quirk.advisory and any(quirk.advisory in message for message in outcome.advisories), outcome.advisories
    assert outcome.code == 0
    assert not outcome.with_status("fail")


@for_each_quirk(lambda quirk: UNTESTED in quirk.rows)
def test_work_that_outlasts_our_wait_is_untested_and_fails_no_row(bench, quirk):
    outcome = bench.run(bench.seller(quirk.standard, quirks=[quirk.full_name]))
    assert outcome.with_status("untested") and not outcome.with_status("fail")
    assert outcome.code == 3


@for_each_quirk(lambda quirk: quirk.is_variation)
def test_a_legal_variation_fails_nothing(bench, quirk):
    outcome = bench.run(bench.seller(quirk.standard, quirks=[quirk.full_name]), fuzz=3)
    assert not outcome.with_status("fail") | outcome.with_status("untested")
    assert outcome.advisories == []
    assert outcome.code == 0
