"""The rules, on exchanges: one recorded run of each API, as it was and with a planted fault edited into its answers."""

import copy
import json
from dataclasses import replace

import pytest

from conformance.catalogue import distinct_apis, standard, standard_ids
from conformance.cli.coverage import coverage_of
from conformance.jsondata import ABSENT
from conformance.rules.judge import Judge
from conformance.seller.api import Visit
from conformance.seller.quirks import all_quirks
from conformance.target.load import load_target
from conformance.traffic.exchange import Intent, Response
from conformance.traffic.har_reader import exchange_from

for_each_api = pytest.mark.parametrize("known", distinct_apis(), ids=lambda known: known.id)

# An agreement on what a Buyer may send shows only in requests, and an option cannot be taken wrongly.
NOT_FOR_A_SELLER_TO_BREAK = {
    "mef87": {"R16", "R42", "O1"},
    "mef115": {"O1", "O2", "O3", "O4"},
    "mef116": {"O1", "O2"},
    "mplify121.1": {"R24", "O3"},
    "mplify122.1": {"R7", "R8"},
}

# Their faults are in the Seller's conduct, or show only to a scenario. The fault matrix alone tries them.
NEED_A_LIVE_SELLER = {
    "mef87": {"R24", "R46", "R47", "UC9"},
    "mef115": {"R53", "R57", "R58", "UC3", "UC4", "UC5", "UC7"},
    "mef116": {"R15"},
    "mef122": {"R16"},
    "mplify121.1": {"R13", "R16", "R17", "R27", "R54", "UC2", "UC7"},
    "mplify122.1": {"R19"},
    "tmf674b": {"N1", "N2", "T4"},
}


class Recording:
    """A clean run's exchanges, which can be judged again as a faulty Seller would have answered them."""

    def __init__(self, known, outcome):
        self.standard = known
        target_file = load_target(outcome.folder / "target.json")
        self.contract = target_file.contract(known, None)
        self.terms = target_file.target.terms_for(known)
        self.exchanges = [exchange_from(entry) for entry in outcome.entries]

    def failed_rows(self, quirk=None, until=None):
        """Judging stops once the row `until` has failed."""
        judge = Judge(self.standard, self.contract, self.terms)
        failed = set()
        for exchange in self.exchanges:
            route = judge.router.route(exchange, ours=True)
            if quirk and route and exchange.intent is not Intent.EVENT:
                exchange = with_quirk(exchange, route, quirk)
            judgement = judge.judge(exchange, route)
            assert judgement.crashes == {}
            failed |= {row for row, _ in judgement.breaches}
            if until in failed:
                break
        judge.close()
        return failed


def with_quirk(exchange, route, quirk):
    request, response = exchange.request, exchange.response
    clean = Visit(route.operation.key, "", route.resource_id, request.query, request.json, response.status)
    clean.body = response.json
    clean.headers = {name.title(): value for name, value in response.headers}
    visit = replace(
        clean, body=json.loads(response.body) if response.body else ABSENT, headers=copy.copy(clean.headers)
    )
    quirk.apply(visit)
    if visit == clean:
        return exchange
    headers = {"Content-Type": "application/json"} | visit.headers
    body = visit.body if isinstance(visit.body, bytes) else json.dumps(visit.body).encode()
    return replace(exchange, response=Response(status=visit.status, headers=tuple(headers.items()), body=body))


@for_each_api
def test_the_faultless_seller_is_conformant(clean_run, known):
    outcome = clean_run(known.id)
    assert (outcome.code, outcome.advisories) == (0, [])
    assert not outcome.with_status("fail") | outcome.with_status("untested")
    assert Recording(known, outcome).failed_rows() == set()


@for_each_api
def test_a_rule_fails_each_row_whose_fault_is_edited_into_the_answers(clean_run, known):
    recording = Recording(known, clean_run(known.id))
    edits = [quirk for quirk in all_quirks() if quirk.standard == known.id and quirk.is_fault and quirk.edit]
    with_rules = {covered.row.id for covered in coverage_of(known) if covered.rules and covered.faults}
    unbroken = set(with_rules)
    for row in sorted(with_rules - NEED_A_LIVE_SELLER.get(known.id, set())):
        for quirk in sorted(edits, key=lambda quirk: len(quirk.rows)):
            if row in unbroken and row in quirk.rows:
                failed = recording.failed_rows(quirk, until=row)
                assert failed <= set(quirk.rows), quirk.name
                unbroken -= failed
    assert unbroken <= NEED_A_LIVE_SELLER.get(known.id, set())


@pytest.mark.parametrize("standard_id", standard_ids())
def test_every_row_that_a_seller_can_be_seen_to_keep_has_a_scenario_and_a_fault(standard_id):
    for covered in coverage_of(standard(standard_id)):
        row = covered.row
        if row.manual:
            assert not covered.rules + covered.scenarios, row.id
        elif row.binds("seller") and row.id not in NOT_FOR_A_SELLER_TO_BREAK.get(standard_id, ()):
            assert covered.faults, row.id
            assert covered.scenarios or row.party == "agreement", row.id
        else:
            assert covered.rules, row.id
