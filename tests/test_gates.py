"""Baselines, waivers, many partners, and comparing them."""

import re

import pytest
from harness import ROOT


@pytest.fixture
def faulty(bench):
    """A target that fails R14. Its report is in the folder `baseline`."""
    target = bench.seller("mef122", quirks=["mef122:empty-place"])
    assert bench.run(target, out="baseline").code == 1
    return target


def against_baseline(bench, target):
    return bench.run(target, "--baseline", "baseline/report.json")


def test_a_known_failure_exits_0_and_the_verdict_stays_true(bench, faulty):
    outcome = against_baseline(bench, faulty)
    assert (outcome.code, outcome.report["verdict"], outcome.with_status("fail")) == (0, "nonconformant", {"R14"})
    assert "Known failures: mef122 R14" in outcome.text


def test_a_new_failure_exits_1_and_a_mended_row_is_announced(bench, faulty):
    outcome = against_baseline(bench, bench.seller("mef122", quirks=["mef122:unknown-id-400"]))
    assert outcome.code == 1
    assert "New failures: mef122 R15" in outcome.text and "Mended: mef122 R14" in outcome.text


@pytest.mark.slow
def test_a_row_that_is_no_longer_tested_exits_1(bench, faulty):
    assert against_baseline(bench, faulty | {"url": bench.closed_port()}).code == 1
    assert against_baseline(bench, bench.seller("tmf674b") | {"standards": ["tmf674b"]}).code == 1
    del faulty["standards"]["mef122"]["tooMany"]
    outcome = against_baseline(bench, faulty)
    assert (outcome.code, outcome.report["gate"]["noLongerTested"]) == (1, ["mef122 R12"])


def test_a_partner_without_a_report_in_the_baseline_has_no_baseline(bench):
    targets = [bench.write(bench.seller("mef122"), f"{name}.yaml") for name in ("first", "second")]
    (bench.folder / "baseline/first").mkdir(parents=True)
    assert bench.cli("run", *map(str, targets), "--baseline", "baseline", "--fuzz", "0", "--jobs", "1").code == 0


def test_a_baseline_cannot_pass_a_seller_that_was_never_reached(bench):
    target = bench.seller("mef122") | {"url": bench.closed_port()}
    bench.run(target, out="baseline")
    assert against_baseline(bench, target).code == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("until", "code", "words"), [("2999-01-01", 0, "Waived until 2999-01-01"), ("2020-01-01", 1, "Expired")]
)
def test_a_waiver_holds_until_its_end_date(bench, faulty, until, code, words):
    outcome = bench.run(faulty | {"waivers": [{"row": "R14", "reason": "Ticket 12", "until": until}]})
    assert (outcome.code, outcome.report["verdict"], outcome.with_status("fail")) == (code, "nonconformant", {"R14"})
    assert words in outcome.text and words in (outcome.folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("content", "words"), [("[", "Invalid JSON"), ("{}", "not a report.json"), ('{"schemaVersion": 2}', "Upgrade")]
)
def test_a_bad_baseline_is_found_before_anything_is_sent(bench, content, words):
    bench.write(content, "baseline/report.json")
    outcome = against_baseline(bench, bench.seller("mef122"))
    assert outcome.code == 2 and words in outcome.text and not bench.requests


@pytest.mark.slow
def test_many_partners_one_of_them_dead(bench, faulty):
    targets = {
        "dead": faulty | {"url": bench.closed_port()},
        "faulty": faulty,
        "a/good": bench.seller("mef122"),
        "b/good": faulty,
    }
    files = [bench.write(target | {"name": name}, f"{name}.json") for name, target in targets.items()]
    assert bench.cli("run", *files, "--fuzz", 0).code == 1
    compared = bench.cli("compare", *(f"reports/{name}" for name in ("dead", "faulty", "good", "good-2")))
    assert compared.code == 0
    table_rows = [line.split() for line in compared.text.splitlines()]
    assert ["*", "R14", "must", "untested", "fail", "pass", "fail"] in table_rows
    summary = " ".join(compared.text.partition("as Seller")[0].split())
    assert re.search(
        r"dead mef122 incomplete \w.* faulty mef122 nonconformant R\d.* a/good mef122 conformant b/", summary
    )
    page = (compared.folder / "compare.html").read_text()
    assert page.index("Mend first") < page.index("R14") < page.index('class="differs"')
    assert bench.cli("run", *files[1:], "--fuzz", 0, "--baseline", "reports", "--out", "again").code == 0


def test_reports_of_schema_version_1_open(bench):
    row = {"id": "R16", "level": "must", "status": "fail", "reason": "...", "evidence": []}
    minimal_report = {
        "schemaVersion": 1,
        "verdict": "nonconformant",
        "advisories": [],
        "standards": [{"id": "mef121", "role": "seller", "verdict": "nonconformant", "requirements": [row]}],
    }
    compared = bench.cli("compare", bench.write(minimal_report, "minimal.json"), ROOT / "reports/sample")
    assert compared.code == 0 and "R16" in compared.text
