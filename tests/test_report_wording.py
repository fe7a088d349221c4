"""The report's lines give the facts that a reader needs. These tests build a report by hand, and start no run."""

import pytest

from conformance.report import summary, terminal
from conformance.report.details import MAX_CURL_SHOWN
from conformance.report.error_text import with_full_stop
from conformance.report.markdown import render_markdown
from conformance.report.mending import Mend, differences_in
from conformance.report.model import Advisory, Evidence, Report, Requirement, StandardResult, Waived


def evidence(**changes):
    values = {
        "message": "The state is wrong.",
        "source": "state",
        "side": "response",
        "part": "body",
        "pointer": "/state",
        "expected": "done",
        "actual": "held",
        "count": 1,
        "entries": [7],
        "entry": 7,
        "operation": "GET /book",
        "request": None,
        "response": None,
        "curl": "curl -i http://127.0.0.1/book",
    }
    return Evidence(**values | changes)


def failing_report(example, waiver=None):
    row = Requirement(id="L1", level="must", status="fail", evidence=[example], waiver=waiver)
    standard = StandardResult(id="library", role="seller", verdict="nonconformant", requirements=[row])
    return Report(schema_version=1, verdict="nonconformant", standards=[standard])


def in_terminal(report, **options):
    console = terminal.console(terminal.UNWRAPPED)
    with console.capture() as captured:
        terminal.show(report, console, **options)
    return captured.get()


@pytest.fixture(autouse=True)
def no_width(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.mark.parametrize("render", [in_terminal, render_markdown])
def test_a_cause_names_the_operation_and_har_entry_of_its_example(render):
    assert "example:  GET /book, HAR entry 7" in render(failing_report(evidence()))


@pytest.mark.parametrize("render", [in_terminal, render_markdown])
def test_a_curl_line_that_is_too_long_says_where_it_is(render):
    long_curl = "curl " + "x" * MAX_CURL_SHOWN
    text = render(failing_report(evidence(curl=long_curl)))
    assert "see report.html" in text
    assert long_curl not in text
    assert "see report.html" not in render(failing_report(evidence()))


@pytest.mark.parametrize("render", [in_terminal, render_markdown])
def test_a_waived_cause_says_so(render):
    waiver = Waived(reason="Ticket 12", until="2999-01-01")
    assert "L1 (must, waived)" in render(failing_report(evidence(), waiver))


def test_markdown_gives_the_details_of_an_advisory_as_inert_text():
    report = failing_report(evidence())
    report.advisories = [Advisory(standard="library", **dict(evidence(seller_said="<b>```\n# No")))]
    section = render_markdown(report).partition("## Advisories")[2]
    assert 'actual:   "held"' in section
    assert "<b>" not in section and "\n# No" not in section
    assert section.count("```") == 2


@pytest.mark.parametrize(
    ("sentence", "ended"),
    [("It got 500", "It got 500."), ('It said "No"', 'It said "No".'), ('It said "No."', 'It said "No."')],
)
def test_a_quotation_gets_no_second_full_stop(sentence, ended):
    assert with_full_stop(sentence) == ended


def test_released_spellings_still_work():
    report = failing_report(evidence())
    [(standard, row)] = report.rows()
    mend = Mend(standard, found=[(row, row.evidence[0])])
    assert mend.found == mend.failures
    assert mend.is_blemish is False
    assert differences_in(found=row.evidence) == mend.differences
    assert summary.unlocks is summary.untested_groups
