"""The same suites through plain pytest, from a folder that has nothing of ours in it."""

import re
import sys

import pytest
from harness import COMMAND, ROOT, edited

EXTENSION = ROOT / "examples/extension"
HEAVY_LIBRARIES = {
    "pytest",
    "httpx",
    "pydantic",
    "hypothesis",
    "schemathesis",
    "openapi_core",
    "jinja2",
    "rich",
    "starlette",
    "yaml",
}


def test_a_marker_selects_by_each_standards_own_numbers(bench):
    target = bench.seller("mef121", "mef121-r1")
    listed = bench.pytest(target, "-m", "R16 and not generated", "--collect-only", "-q").text
    assert re.findall(r"::(\S+)", listed) == [
        "test_matches_keep_the_submitted_type[mef121]",
        "test_too_many_matches_get_422[mef121-r1-tooMany1]",
    ]
    assert not bench.requests


@pytest.mark.slow
def test_a_finding_fails_the_test_in_which_it_arose(bench):
    assert bench.pytest(bench.seller("mef121"), "-m", "R16", "--lso-fuzz", 0, "--strict-markers").code == 0
    outcome = bench.pytest(bench.seller("mef121", quirks=["mef121:framework-404"]), "-m", "R20")
    assert outcome.code == 1
    assert "mef121 R10: A required attribute is missing" in outcome.text
    assert "1 failed" in outcome.text
    assert outcome.rows()["R20"]["status"] == "pass"


@pytest.mark.slow
def test_skipping_everything_is_not_success(bench):
    assert bench.pytest(bench.seller("mef121") | {"url": bench.closed_port()}, "-m", "R20").code == 3
    own_tests = bench.write("def test_other():\n    pass", "test_other.py")
    assert bench.pytest(bench.seller("mef121"), own_tests).code == 3
    bad = bench.pytest({"urll": "x"})
    assert bad.code == 2 and "Did you mean 'url'?" in bad.text and "Traceback" not in bad.text


@pytest.mark.slow
def test_workers_give_the_rows_and_verdict_of_one_process(bench):
    quirks = ["id-shared-by-types", "mplify122.1:retrieval-of-a-neighbour", "mef121:echo-trimmed"]
    target = bench.seller("mef121", "mplify121.1", "mplify122.1", "tmf674b", quirks=quirks)
    serial = bench.run(target, out="serial")
    spread = bench.pytest(target, "-n", 2, "--lso-fuzz", 0)

    def rows(outcome):
        standards = outcome.report["standards"]
        return [
            (standard["id"], row["id"], row["status"]) for standard in standards for row in standard["requirements"]
        ]

    assert rows(spread) == rows(serial) and spread.code == serial.code == 1
    assert spread.with_status("fail", "mef121") == {"R15", "R21", "UC2"}


@pytest.mark.slow
def test_ids_are_compared_across_workers(bench):
    # Each worker validates one type, so only the whole run can see the clash.
    target = bench.seller("mef121", quirks=["id-shared-by-types"])
    outcome = bench.pytest(target, "-n", 2, "-k", "known_address and (match1 or match2)")
    assert outcome.code == 1 and "R21" in outcome.with_status("fail")


@pytest.mark.slow
def test_the_worked_extension(bench):
    async def no_postcodes(request, inner):
        response = await inner(request)
        if b"bestMatch" not in response.body:
            return response
        return edited(response, lambda body: body["bestMatchGeographicAddress"].pop("postcode", None))

    good = bench.process(*COMMAND, "run", bench.write(bench.seller("mef121")), "--extend", EXTENSION, "--fuzz", 0)
    assert good.code == 0 and {"X1", "X2"} <= good.with_status("pass")
    bad = bench.pytest(bench.seller("mef121", wrap=no_postcodes), "--lso-extend", EXTENSION, "-m", "X2", "-n", 2)
    assert bad.code == 1 and bad.with_status("fail") == {"X1"}
    audited = bench.process(*COMMAND, "audit", "reports/traffic.har", "--standard", "mef121", "--extend", EXTENSION)
    assert audited.with_status("fail") == {"X1"}


OWN_SCENARIO = """
from conformance.plugin import requirement

@requirement("mef121", "{row}")
def test_ours(seller, match):
    answer = seller.validate(match)
    {statement}
"""


@pytest.mark.slow
def test_a_teams_own_scenario_fails_its_row_and_a_broken_one_never_passes(bench):
    file = bench.write(bench.seller("mef121"))

    def run(row, statement):
        bench.write(OWN_SCENARIO.format(row=row, statement=statement), f"{row}/test_ours.py")
        return bench.process(*COMMAND, "run", file, "--extend", row, "--fuzz", 0)

    failed = run("R8", "assert answer.status == 418")
    assert failed.code == 1 and "200 == 418" in failed.rows()["R8"]["evidence"][0]["actual"]
    crashed = run("R16", "1 / 0")
    assert crashed.code == 3 and "ZeroDivisionError" in crashed.rows()["R16"]["reason"]
    unknown = run("R99", "pass")
    assert unknown.code == 2 and "no row 'R99'" in unknown.text and len(unknown.text.splitlines()) < 5
    bench.write("def test_ours():\n    assert 0", "untagged/test_ours.py")
    assert bench.process(*COMMAND, "run", file, "--extend", "untagged").code == 2


@pytest.mark.slow
def test_other_projects_are_left_alone(bench):
    bench.write("import sys\ndef test_a():\n    assert 'conformance' not in sys.modules", "test_other.py")
    outcome = bench.process(sys.executable, "-m", "pytest", ".", EXTENSION / "test_house_rules.py", "-k", "case_of")
    assert outcome.code == 0 and "1 skipped" in outcome.text
    assert bench.process(sys.executable, "-m", "pytest").code == 0 and not outcome.folder.exists()


def test_help_imports_no_heavy_library(bench):
    for arguments in (["--help"], ["run", "--help"]):
        outcome = bench.process(sys.executable, "-X", "importtime", "-m", "conformance", *arguments)
        imported = set(re.findall(r"\| +(\w+)$", outcome.text, re.M))
        assert "click" in imported
        assert not imported & HEAVY_LIBRARIES
