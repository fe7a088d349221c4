"""Quote: what a run may create and close, a Buyer's path, and the published examples."""

import asyncio
import json
import re
import signal
import threading

import pytest
from harness import json_response

from conformance.apis.quote.names import APPROVED, NAMES, QUALIFIED, UNFINISHED


def posts(bench, *paths):
    return [request for request in bench.requests if request.method == "POST" and request.parts.path.endswith(paths)]


def removed_subscriptions(bench):
    return {request.url for request in bench.requests if request.method == "DELETE"}


def quotes_in(outcome):
    """Each answer that shows a whole quote, as its status and its body."""
    for entry in outcome.entries:
        if "/quote" in entry["request"]["url"]:
            body = json.loads(entry["response"]["content"].get("text") or "null")
            if isinstance(body, dict) and "state" in body:
                yield entry["response"]["status"], body


def target_with(bench, *others, wrap=None, quirks=(), **entry):
    target = bench.seller(*others, "mef115", wrap=wrap, quirks=[f"mef115:{quirk}" for quirk in quirks])
    target["standards"]["mef115"] |= entry
    return target


def test_a_run_marks_what_it_makes_closes_only_that_and_leaves_nothing_open(bench):
    target = target_with(bench) | {"limits": {"creates": 16}}
    outcome = bench.run(target, fuzz=2)
    assert outcome.code == 0 and not outcome.advisories, outcome.text
    assert all(b'"externalId": "lso-conformance-' in create.body for create in posts(bench, "/quote"))

    made = {quote["id"] for status, quote in quotes_in(outcome) if status == 201}
    last_states = {quote["id"]: quote["state"] for _, quote in quotes_in(outcome)}
    assert 0 < len(made) <= 16
    assert {request.json["quoteId"] for request in posts(bench, "/cancelQuote", "/rejectQuote")} <= made
    for quote_id in made:
        assert last_states[quote_id] not in (*APPROVED, *UNFINISHED)
        assert any(quote_id in note for note in outcome.report["notes"])

    assert bench.cli("init", "--from", "reports/traffic.har", "--out", "made.yaml").code == 0
    text = (bench.folder / "made.yaml").read_text()
    assert all(words in text for words in ("deferred: true", "budgetary", "firm"))


def test_without_writes_only_gets_are_sent_and_what_is_there_is_judged(bench):
    outcome = bench.run(target_with(bench, allowWrites=False))
    assert {request.method for request in bench.requests} == {"GET"}
    assert {"R33", "R34", "R50", "R51", "UC2", "UC3"} <= outcome.with_status("pass")
    assert all("allowWrites" in outcome.rows()[row]["reason"] for row in ("R13", "R53", "R54", "CR4", "UC1"))


def test_a_dry_run_counts_the_creates(bench):
    outcome = bench.run(target_with(bench), "--dry-run")
    assert re.search(r"mef115: \d+ creates", outcome.text) and not bench.requests


def test_what_cannot_be_closed_is_listed(bench):
    outcome = bench.run(target_with(bench, quirks=["decline-has-no-effect"]), "--only", "R54")
    assert any("still open" in note and "(approved.orderable)" in note for note in outcome.report["notes"])


def test_an_unclear_create_is_not_repeated_and_subscriptions_are_removed(bench):
    async def creates_break(request, inner):
        return json_response(504, {}) if request.url.endswith("/quote") and request.body else await inner(request)

    outcome = bench.run(target_with(bench, wrap=creates_break, notificationTimeout=0.1))
    methods = [request.method for request in bench.requests if "/hub" in request.url]
    assert len(posts(bench, "/quote")) <= 3 and not outcome.with_status("fail")
    assert len(removed_subscriptions(bench)) == methods.count("POST") > 0


@pytest.mark.slow
def test_the_path_leads_to_a_price_and_what_does_not_add_up_is_advisory(bench):
    async def forgets_qualifications(request, inner):
        if request.url.endswith("/quote") and QUALIFIED.encode() in request.body:
            return json_response(422, [{"code": "referenceNotFound", "reason": "No."}])
        return await inner(request)

    target = target_with(bench, "mplify121.1", "mef87", wrap=forgets_qualifications) | {"limits": {"creates": 14}}
    outcome = bench.pytest(target, "--lso-fuzz", 0, "-k", "leads_to_a_qualification")
    steps = outcome.report["buyerPath"]
    assert [(step["standard"], step["addsUp"]) for step in steps] == [
        ("mplify121.1", True),
        ("mef87", True),
        ("mef115", False),
    ]
    assert len(outcome.advisories) == 1 and not outcome.with_status("fail", "mef115")
    (item, _) = posts(bench, "/quote")[-1].json[NAMES.items]
    assert item["product"]["place"][0]["id"] in steps[0]["outcome"]
    assert item[QUALIFIED]["productOfferingQualificationId"] in steps[1]["outcome"]
    assert all("refused with 422" in (outcome.folder / name).read_text() for name in ("report.html", "report.md"))


def test_the_published_examples_get_their_right_answers(bench, shared):
    def failures(*more):
        schemas = ["--product-schemas", shared / "sdk/grace/productSchema"]
        outcome = bench.cli("audit", shared / "field/mef115-examples.har", "--standard", "mef115", *schemas, *more)
        entries_by_row = {}
        for name, row in outcome.rows().items():
            entries_by_row[name] = sorted({entry for evidence in row["evidence"] for entry in evidence["entries"]})
        return entries_by_row

    assert failures()["R9"] == [6, 10, 11]
    buyer = failures("--role", "buyer")
    assert (buyer["R8"], buyer["R24"]) == ([1, 2, 4], [4])


@pytest.mark.slow
@pytest.mark.parametrize("ids", [("mef121", "mef115"), ("mplify121.1", "mef87")])
def test_the_path_goes_through_the_apis_that_the_target_has(bench, ids):
    outcome = bench.run(bench.seller(*ids))
    assert (outcome.code, outcome.advisories) == (0, [])
    assert tuple(step["standard"] for step in outcome.report["buyerPath"]) == ids


@pytest.mark.slow
def test_an_interrupted_run_still_unsubscribes_and_closes_its_quotes(bench):
    under_way = threading.Event()

    async def stalling_once(request, inner):
        if len(posts(bench, "/quote")) >= 7 and request.method == "GET" and not under_way.is_set():
            under_way.set()
            await asyncio.sleep(5)
        return await inner(request)

    process = bench.start("run", bench.write(bench.seller("mef115", wrap=stalling_once)), "--fuzz", 0)
    assert under_way.wait(60)
    outcome = bench.stop(process, signal.SIGTERM)
    assert outcome.code == 3 and any("cancelled or declined" in note for note in outcome.report["notes"])
    assert len(removed_subscriptions(bench)) == len(posts(bench, "/hub")) > 0


def test_rows_that_need_a_firm_case_ask_for_one(bench):
    target = target_with(bench)
    entry = target["standards"]["mef115"]
    entry["match"] = [case for case in entry["match"] if case["buyerRequestedQuoteLevel"] == "budgetary"]
    rows = bench.run(target, "--only=R54", "--only=CR3").rows()
    assert all("`buyerRequestedQuoteLevel` is firm" in rows[row]["reason"] for row in ("R54", "UC5", "CR3"))
