"""Each planted fault fails its rows, no legal variation fails any, and no observable row is without a fault."""

import pytest

from conformance.catalogue import standard, standard_ids, standards
from conformance.cli.coverage import coverage_of
from conformance.clients.base import ApiClient
from conformance.seller.quirks import ADVISORY, UNTESTED, all_quirks

FAULTS = [quirk for quirk in all_quirks() if quirk.rows and not {ADVISORY, UNTESTED} & set(quirk.rows)]
WEAKNESSES = [quirk for quirk in all_quirks() if ADVISORY in quirk.rows]
VARIATIONS = [quirk for quirk in all_quirks() if not quirk.rows]


def full_name(quirk):
    return quirk.full_name


@pytest.mark.parametrize("fault", FAULTS, ids=full_name)
def test_a_fault_fails_its_rows_without_the_help_of_chance(bench, fault, monkeypatch):
    ids = [each.id for each in standards() if fault.standard in (each.id, each.follows)]
    own_rows = {
        row.id for each in map(standard, ids) for name in fault.rows for row in each.rows_for(fault.standard, name)
    }
    # Most faults show in their rows' own scenarios, without the generated requests that are most of a run's time.
    with monkeypatch.context() as patch:
        patch.setattr(ApiClient, "why_not_generate", lambda client: "Not yet.")
        outcome = bench.run(bench.seller(*ids, quirks=[fault.full_name]), *(f"--only={row}" for row in own_rows))
    if not set(fault.rows) <= outcome.with_status("fail", fault.standard):
        outcome = bench.run(bench.seller(*ids, quirks=[fault.full_name]))
    for each in map(standard, ids):
        rows = [row for name in fault.rows for row in each.rows_for(fault.standard, name)]
        assert {row.id for row in rows} <= outcome.with_status("fail", each.id)
        assert all(outcome.rows(each.id)[row.id]["evidence"][0]["curl"].startswith("curl ") for row in rows)
    assert outcome.code == 1 or all(row.level != "must" for row in rows)
    assert outcome.report["cutShort"] is None


@pytest.mark.parametrize("weakness", WEAKNESSES, ids=full_name)
def test_a_weakness_is_an_advisory_and_fails_no_row(bench, weakness):
    outcome = bench.run(bench.seller(weakness.standard, quirks=[weakness.full_name]))
    assert outcome.advisories
    assert outcome.code == 0
    assert not outcome.with_status("fail")


@pytest.mark.parametrize("variation", VARIATIONS, ids=full_name)
def test_a_legal_variation_fails_nothing(bench, variation):
    fuzz = 3 * (VARIATIONS.index(variation) % 6 == 0)  # The benchmark fuzzes them all.
    outcome = bench.run(bench.seller(variation.standard, quirks=[variation.full_name]), fuzz=fuzz)
    assert not outcome.with_status("fail") | outcome.with_status("untested")
    assert outcome.advisories == []
    assert outcome.code == 0


# An agreement on what a Buyer may send shows only in requests, and an option cannot be taken wrongly.
NOT_FOR_A_SELLER_TO_BREAK = {
    ("mef116", "O1"),
    ("mef116", "O2"),
    ("mplify121.1", "R24"),
    ("mplify122.1", "R7"),
    ("mplify122.1", "R8"),
    ("mplify121.1", "O3"),
    *(("mef115", f"O{number}") for number in range(1, 5)),
    ("mef87", "R16"),
    ("mef87", "R42"),
    ("mef87", "O1"),
}


@pytest.mark.parametrize("standard_id", standard_ids())
def test_every_row_that_a_seller_can_be_seen_to_keep_has_a_scenario_and_a_fault(standard_id):
    for covered in coverage_of(standard(standard_id)):
        row = covered.row
        if row.manual:
            assert not covered.rules + covered.scenarios, row.id
        elif row.binds("seller") and (standard_id, row.id) not in NOT_FOR_A_SELLER_TO_BREAK:
            assert covered.faults, row.id
            assert covered.scenarios or row.party == "agreement", row.id
        else:
            assert covered.rules, row.id
