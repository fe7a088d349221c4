"""A report names the true cause, whole and first, in the Seller's own words."""

import json
import os
import re
import shutil
from dataclasses import replace

import pytest
from harness import edited, json_response

from conformance.report import terminal
from conformance.report.html import render_html
from conformance.report.markdown import render_markdown
from conformance.report.model import load_report
from conformance.traffic.exchange import Response

BEST = "bestMatchGeographicAddress"
ECHO = "submittedGeographicAddress"


def only(*rows):
    """The arguments that limit a run to some rows."""
    arguments = []
    for row in rows:
        arguments += ["--only", row]
    return arguments


def flat(text):
    """Text without the terminal's line breaks."""
    return " ".join(text.split())


def report_files(outcome):
    return [(outcome.folder / name).read_text() for name in ("report.md", "report.html", "junit.xml")]


def formats(outcome):
    """The report in each form that people read: the terminal's, and the files."""
    return [flat(outcome.text), *report_files(outcome)]


def failures_printed(outcome):
    """The terminal's text for each cause, in order."""
    return outcome.text.split("FAIL ")[1:]


def answering_posts(response):
    """A wrapper for the built-in Seller that gives every POST the same response."""

    async def wrap(request, inner):
        return response if request.method == "POST" else await inner(request)

    return wrap


def changing(change):
    """A wrapper for the built-in Seller that lets `change` edit the body of each 200 to a POST."""

    async def wrap(request, inner):
        response = await inner(request)
        if request.method == "POST" and response.status == 200:
            return edited(response, change)
        return response

    return wrap


def test_a_crash_on_every_case_is_one_cause_and_comes_first(bench):
    crash = json_response(500, {"code": "internalError", "reason": "Pool exhausted", "message": None})
    outcome = bench.run(bench.seller("mef121", wrap=answering_posts(crash)))
    first, second = failures_printed(outcome)
    assert "Every `POST /geographicAddressValidation` fails: it gets 500, a crash." in flat(first)
    heading = first.splitlines()[0]
    assert all(row in heading for row in ("R8", "R18", "R19", "UC1"))
    assert "null" in second
    blocked_rows = re.search(r"Blocks (.*)", first)[1].split(", ")
    assert {"R15", "R16", "D6", "UC2"} <= set(blocked_rows)
    for row, kind in {"R15": "match", "R17": "match", "UC2": "match", "D5": "noMatch", "D7": "partial"}.items():
        assert f'`{kind}` case got 500, a crash, saying "Pool exhausted"' in outcome.rows()[row]["reason"]
    for text in formats(outcome):
        assert "Pool exhausted" in text
        assert "refused" not in text
        assert "It needs a" not in text
    audited = bench.cli("audit", "reports/traffic.har", "--standard", "mef121", "--out", "again")
    assert 'It gets 500, a crash, saying "Pool exhausted"' in flat(audited.text)


@pytest.mark.parametrize("standard_id", ["mef122", "mplify121.1", "mplify122.1"])
def test_no_row_asks_for_a_case_that_was_given(bench, standard_id):
    async def refusing(request, inner):
        if request.parts.path.endswith(("Site", "Validation")):
            return json_response(400, {"code": "invalidBody", "reason": "No region"})
        return await inner(request)

    outcome = bench.run(bench.seller(standard_id, wrap=refusing))
    reasons = [outcome.rows()[row]["reason"] for row in outcome.with_status("untested")]
    assert any('case got 400, saying "No region"' in reason for reason in reasons)
    assert [reason for reason in reasons if re.search("It needs|Give a", reason)] == []
    failures = failures_printed(outcome)
    assert len(failures) == 1
    assert "Every `" in flat(failures[0])
    assert "own values" not in outcome.text


def test_a_case_with_another_outcome_blocks_the_rows_that_need_it(bench):
    without_best_match = changing(lambda body: body.pop(BEST, None))
    outcome = bench.run(bench.seller("mef121", wrap=without_best_match), *only("UC1", "D6"))
    assert "The `match` case got 200" in outcome.rows()["D6"]["reason"]
    assert "Blocks D6" in failures_printed(outcome)[0]


@pytest.mark.parametrize(
    ("media_type", "body"),
    [
        ("text/html", "<html><style>p{}</style><h1>No <b>pool</b> for {token}</h1>\x1b[2J &lt;img src=x&gt;"),
        ("text/plain", "No pool\nfor {token}"),
        ("application/problem+json", '{"title": "Oops", "detail": "No pool for {token}"}'),
        ("application/json", '{"error": {"errors": [{"msg": "No pool for {token}"}]}}'),
    ],
)
def test_an_errors_text_is_shown_inert_and_without_secrets(bench, media_type, body):
    token = "tok-0123456789-abcdef"
    error = Response(status=500, headers=(("Content-Type", media_type),), body=body.replace("{token}", token).encode())
    target = bench.seller("mef121", wrap=answering_posts(error)) | {"headers": {"X-Api-Key": token}}
    outcome = bench.run(target, *only("R18"))
    assert "No pool for [redacted]" in outcome.rows()["R18"]["evidence"][0]["sellerSaid"]
    for text in formats(outcome):
        assert "No pool for" in text
        assert "\x1b" not in text
    assert token not in outcome.everything()
    assert all("<img" not in text for text in report_files(outcome))


def test_an_absent_header_is_absent(bench):
    async def bare(request, inner):
        return replace(await inner(request), headers=())

    outcome = bench.run(bench.seller("mef121", wrap=bare), *only("R18"))
    assert "The Content-Type header is absent." in outcome.text
    assert "actual:   (absent)" in outcome.text


@pytest.mark.slow
def test_every_difference_is_shown_at_once(bench):
    nulls = [
        "streetNr", "streetNrSuffix", "streetNrLast", "streetNrLastSuffix", "streetType", "streetSuffix", "locality",
        "postcode", "postcodeExtension", "stateOrProvince", "href", "hasPublicSite",
    ]  # fmt: skip

    def spoil(body):
        if body[ECHO]["@type"] == "FieldedAddress" and BEST in body:
            body[ECHO] |= {"city": "X", "country": "Y", "streetName": "Z"}
            body[BEST] |= dict.fromkeys(nulls)

    outcome = bench.run(bench.seller("mef121", wrap=changing(spoil)), *only("R15"))
    echoed = {f"/{ECHO}/{name}" for name in ("city", "country", "streetName")}
    nulled = {f"/{BEST}/{name}" for name in nulls}
    differences = outcome.rows()["R15"]["evidence"][0]["differences"]
    assert {difference["pointer"] for difference in differences} == echoed
    for text in formats(outcome):
        assert all(pointer in text for pointer in echoed | nulled)
    assert outcome.text.count("curl ") == 2


@pytest.mark.parametrize(
    ("standard_id", "row", "body", "places"),
    [
        ("mef121", "R18", {BEST: {"id": "a"}}, {("status", ""), ("body", f"/{BEST}")}),
        (
            "mplify121.1",
            "R36",
            {BEST: {}, "state": "ready"},
            {("body", f"/{BEST}"), ("body", "/alternateGeographicAddress")},
        ),
        ("mef122", "R11", [{"id": "s"}], {("status", ""), ("body", "")}),
        ("mplify122.1", "R11", [{"id": "s"}], {("status", ""), ("body", "")}),
    ],
)
def test_one_breach_hides_no_other(bench, standard_id, row, body, places):
    async def wrong(request, inner):
        return json_response(201, body)

    outcome = bench.run(bench.seller(standard_id, wrap=wrong), *only(row))
    assert {(cause["part"], cause["pointer"]) for cause in outcome.rows()[row]["evidence"]} == places


@pytest.mark.parametrize(
    ("judged", "served"),
    [("mef121", "mplify121.1"), ("mplify121.1", "mef121"), ("mef121", "mef121")],
)
def test_refusals_that_name_another_versions_attribute_point_to_it(bench, judged, served):
    async def other_version(request, inner):
        version = "/v7/" if served == "mef121" else "/v8/"
        return await inner(replace(request, url=re.sub("/v[78]/", version, request.url)))

    outcome = bench.run(bench.seller(judged, wrap=other_version), *only("UC1"))
    audited = bench.cli("audit", "reports/traffic.har", "--standard", judged, "--out", "again", out="again")
    expected_advice = [] if served == judged else [served]
    for report in (outcome.report, audited.report):
        assert re.findall(r"Use the standard (\S+)", " ".join(report["notes"])) == expected_advice


def test_answers_of_another_version_point_to_it(bench):
    site = {"id": "s", "href": "/s", "status": "active", "address": {"id": "a"}, "code": "c"}

    async def sites(request, inner):
        return json_response(200, [site] if request.query else site)

    outcome = bench.run(bench.seller("mef122", wrap=sites), *only("R13"))
    assert "Use the standard tmf674b" in flat(outcome.text)


def test_a_recording_of_another_version_points_to_it(bench):
    bench.run(bench.seller("mplify122.1"), *only("R11"))
    audited = bench.cli("audit", "reports/traffic.har", "--standard", "mef122", "--out", "again")
    assert "Use the standard mplify122.1" in flat(audited.text)


def test_the_terminal_fits_its_width_and_its_curl_still_runs(bench, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    target = bench.seller("mef121", wrap=changing(lambda body: body[ECHO].update(city="東" * 90)))
    target["standards"]["mef121"]["noMatch"][0]["streetName"] = 'O\'Neill "$HOME" \\ ' * 9
    short = bench.run(target, *only("R18"))
    verbose = bench.run(target, *only("R18"), "--verbose")
    # 東 takes two columns.
    assert max(len(line) + line.count("東") for line in (short.text + verbose.text).splitlines()) <= 60
    assert "The Buyer can" not in short.text
    assert "The Buyer can" in flat(verbose.text)
    assert short.text.count("the Buyer's") == 1
    assert "To reach the rest" not in flat(short.text)
    assert "To reach the rest" in flat(verbose.text)
    if shutil.which("curl"):
        awkward_case = target["standards"]["mef121"]["noMatch"][0]
        target["standards"]["mef121"] = {"noMatch": [awkward_case]}
        outcome = bench.run(target, *only("R18"))
        # The command ends with the first line that has no backslash at its end.
        curl_command = re.search(r"curl .*?[^\\]\n", outcome.text, re.S)[0]
        assert bench.process("sh", "-c", curl_command).code == 0
        assert json.loads(bench.requests[-1].body)[ECHO] == awkward_case


def test_what_is_left_on_the_server_is_one_line(bench, capsys):
    report = load_report(bench.run(bench.seller("mef121"), *only("R18")).folder)
    report.notes = [f"The site s{n}, marked m-1, could not be deleted and remains on the server." for n in range(9)]
    report.notes.append("A create got no clear answer and was not repeated. A site marked m-1 may remain.")
    report.notes.append("The subscription h1 could not be removed and remains on the server.")
    terminal.show(report, terminal.console())
    summary = "Left on the server: 9 sites, perhaps 1 site, 1 subscription, marked m-1. See --verbose.\n"
    assert summary in capsys.readouterr().out
    terminal.show(report, terminal.console(), verbose=True)
    assert capsys.readouterr().out.count("remains on the server") == 10
    for page in (render_html(report), render_markdown(report)):
        assert page.index("9 sites, perhaps 1 site") < page.index("R10") < page.index("The site s0")


@pytest.mark.slow
def test_the_offending_value_is_marked_and_in_view_in_a_long_body(bench):
    chromium = os.environ.get("LSO_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("no Chromium on PATH or in LSO_CHROMIUM")
    from playwright.sync_api import sync_playwright

    def lengthen(body):
        if alternates := body.get("alternateGeographicAddress"):
            many = [alternates[0] | {"id": f"a{number}"} for number in range(40)]
            many[-1]["streetNr"] = 987654
            del many[-1]["city"]
            body["alternateGeographicAddress"] = many

    outcome = bench.run(bench.seller("mef121", wrap=changing(lengthen)), *only("D7"))
    assert all("987654" not in cause["response"]["body"] for cause in outcome.rows()["R10"]["evidence"])
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        for width in (1100, 380):
            page = browser.new_page(viewport={"width": width, "height": 700})
            page.goto((outcome.folder / "report.html").as_uri())
            page.click("#mend-first a[href='#mef121-R10']")
            marks = page.locator("#mef121-R10 mark")
            assert {'"streetNr": 987654', '"city": (absent)'} <= set(marks.all_inner_texts())
            assert 0 < marks.first.bounding_box()["y"] < 700
            assert page.evaluate(
                "[...document.querySelectorAll('.excerpt')].every(e => e.scrollHeight <= e.clientHeight)"
            )
            assert page.evaluate("document.documentElement.scrollWidth") <= width
