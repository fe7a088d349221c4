"""Every format of the report agrees with report.json, and a Seller's text stays text in all of them."""

import json
import os
import re
import shutil
from xml.etree import ElementTree

import jsonschema
import pytest
from harness import ROOT, edited

from conformance.files import replacing

HOSTILE = (
    "</pre><script>window.hacked=1</script><img src=x onerror=window.hacked=1>"
    "\x1b[2J\x07\u202e[bold]`$(touch hacked)`'\"|\n```\n# ]]>\x00"
)


@pytest.fixture
def mixed(bench):
    """A run with every status, an advisory, and hostile text wherever a Seller can put it."""

    def plant_hostile_text(body):
        body["validationResult"] = HOSTILE
        body[HOSTILE] = None
        body["bestMatchGeographicAddress"]["id"] = HOSTILE

    async def hostile(request, inner):
        response = await inner(request)
        if b"bestMatch" not in response.body:
            return response
        return edited(response, plant_hostile_text)

    target = bench.seller("mef121", "mef122", quirks=["crashes-on-other-scripts"], wrap=hostile)
    target["name"] = f"Carrier {HOSTILE}"
    del target["standards"]["mef121"]["tooMany"]
    del target["standards"]["mef121"]["agreed"]
    return bench.run(target, "--allure", "allure", "--verbose")


def statuses(outcome):
    """The status of every row, by standard and row."""
    standards = outcome.report["standards"]
    return {(standard["id"], row["id"]): row["status"] for standard in standards for row in standard["requirements"]}


def junit_status(case):
    if case.find("failure") is not None:
        return "fail"
    skipped = case.find("skipped")
    if skipped is None:
        return "pass"
    return skipped.get("message").partition(":")[0]


def check_junit(file, expected):
    root = ElementTree.parse(file).getroot()
    cases = {(case.get("classname"), case.get("name")): junit_status(case) for case in root.iter("testcase")}
    assert cases == expected
    assert int(root.get("failures")) == list(expected.values()).count("fail")
    # Jenkins's xunit schema allows no other attributes.
    attributes = {"name", "tests", "failures", "errors"}
    assert set(root.attrib) == attributes | {"time"}
    assert all(set(suite.attrib) == attributes | {"skipped"} for suite in root)


def check_allure(folder, expected):
    failed_in_allure = set()
    for path in folder.glob("*-result.json"):
        result = json.loads(path.read_text())
        assert result["status"] in ("passed", "failed", "skipped")
        if result["status"] == "failed":
            labels = {label["name"]: label["value"] for label in result["labels"]}
            rows = [label["value"] for label in result["labels"] if label["name"] == "tag"]
            assert result["attachments"]
            assert labels["severity"] in ("critical", "normal")
            failed_in_allure |= {(labels["epic"], row) for row in rows}
    assert {key for key, status in expected.items() if status == "fail"} <= failed_in_allure
    assert {standard_id for standard_id, _ in failed_in_allure} == {"mef121"}


def test_every_format_agrees_with_report_json(bench, mixed):
    expected = statuses(mixed)
    assert set(expected.values()) == {"pass", "fail", "untested", "not-applicable", "manual"}
    jsonschema.validate(mixed.report, json.loads((ROOT / "schemas/report.schema.json").read_text()))
    check_junit(mixed.folder / "junit.xml", expected)
    check_allure(bench.folder / "allure", expected)

    in_order = [(row, status) for (_, row), status in expected.items()]
    markdown = (mixed.folder / "report.md").read_text()
    assert re.findall(r"^\| (\w+) \| (?:must|should|may) \| \**([a-z-]+)", markdown, re.M) == in_order
    assert re.findall(r"^ (\w+) +(?:must|should|may) +([a-z-]+)", mixed.text, re.M) == in_order


@pytest.mark.slow
def test_hostile_text_stays_text_in_the_terminal_markdown_and_shell(bench, mixed):
    markdown, page, junit = ((mixed.folder / name).read_text() for name in ("report.md", "report.html", "junit.xml"))
    for text in (mixed.text, markdown, page, junit):
        assert not set(text) & set("\x1b\x07\u202e\x00")
    assert "[bold]" in mixed.text
    for markup in ("<script", "<img", "\n# ]]"):
        assert markup not in markdown
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    for evidence in (*mixed.rows()["UC2"]["evidence"], *mixed.report["advisories"]):
        assert bench.process("sh", "-c", evidence["curl"]).code == 0
        replayed = bench.requests[-1]
        assert replayed.url == evidence["request"]["url"]
        assert replayed.body.decode() == evidence["request"]["body"]
    assert not (bench.folder / "hacked").exists()


@pytest.mark.slow
def test_the_pages_in_chromium(bench, mixed):
    chromium = os.environ.get("LSO_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("no Chromium on PATH or in LSO_CHROMIUM")
    from playwright.sync_api import sync_playwright

    bench.cli("compare", "reports", "reports/report.json")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 700})
        loaded = []
        page.on("request", lambda request: loaded.append(request.url))
        page.goto((mixed.folder / "report.html").as_uri())
        assert page.inner_text("h1").lower() == "nonconformant"
        assert page.locator("#mend-first li").first.bounding_box()["y"] < 500
        shown = page.locator("table.rows .badge").all_inner_texts()
        assert shown == list(statuses(mixed).values())
        page.click("#mend-first a[href='#mef121-D6']")
        failure = page.inner_text("#mef121-D6")
        for words in ("/validationResult", "Expected", "success", "<script>", "HTTP 200", "curl -i"):
            assert words in failure
        for width in (1100, 380):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.pdf().startswith(b"%PDF")
        for name in ("report.html", "compare.html"):
            page.goto((mixed.folder / name).as_uri())
            assert page.locator("script, img").count() == 0 and page.evaluate("window.hacked") is None
        assert all(url.startswith(mixed.folder.as_uri()) for url in loaded)


def test_a_file_is_replaced_only_when_the_new_one_is_whole(tmp_path):
    path = tmp_path / "report.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.json", "old")]


def test_an_unusable_out_folder_is_found_before_anything_is_sent(bench):
    bench.write("a file", "reports")
    assert bench.run(bench.seller("mef121")).code == 2
    assert not bench.requests
