"""`audit` by a standard: what it finds in a recording, and how it copes with large, odd and broken files."""

import base64
import gzip
import json
import tracemalloc
from itertools import cycle, islice

import pytest
from harness import ADDRESS_V7, CORK

from conformance.catalogue import standard, standard_ids
from conformance.grading.audit import audit
from conformance.rules.memory import Memory
from conformance.traffic.har_stream import har_entries

JSON = [{"name": "content-type", "value": "application/json"}]
SENT = {"provideAlternative": True, "submittedGeographicAddress": CORK}
ANSWER = SENT | {"validationResult": "success", "bestMatchGeographicAddress": CORK | {"id": "a-1"}}
TEXT_ATTRIBUTES = [
    "id",
    "href",
    "streetNr",
    "streetNrLast",
    "streetType",
    "streetSuffix",
    "locality",
    "city",
    "postcode",
    "country",
    "stateOrProvince",
]


def entry(
    answer=ANSWER, url="https://gw.example/any/prefix/geographicAddressValidation", method="POST", status=200, **content
):
    """A HAR entry for a validation. `content`, if given, is the response's content in place of `answer`."""
    return {
        "request": {"method": method, "url": url, "headers": JSON, "postData": {"text": json.dumps(SENT)}},
        "response": {"status": status, "headers": JSON, "content": content or {"text": json.dumps(answer)}},
    }


def har(*entries):
    return json.dumps(
        {"log": {"version": "1.2", "pages": [{"entries": []}], "entries": list(entries), "comment": "x"}}, indent=1
    )


def audited(bench, content, *arguments):
    return bench.cli("audit", bench.write(content, "in.har"), "--standard", "mef121", *arguments)


def failing_entries(outcome):
    """For each failed row, the numbers of the entries that its evidence names."""
    rows = outcome.rows()
    return {
        row_id: sorted({number for evidence in rows[row_id]["evidence"] for number in evidence["entries"]})
        for row_id in outcome.with_status("fail")
    }


def rule_findings(outcome, standard_id):
    """The evidence that came from rules and not from scenarios, each with its row. An advisory has none."""
    findings = []
    for row in outcome.rows(standard_id).values():
        findings += [(row["id"], evidence) for evidence in row["evidence"]]
    findings += [("", advisory) for advisory in outcome.report["advisories"] if advisory["standard"] == standard_id]
    return [(row_id, evidence) for row_id, evidence in findings if not evidence["source"].startswith("test_")]


@pytest.mark.parametrize(
    ("standard_id", "role", "failing"),
    [
        ("mef121", "seller", {"R10": [1, 2, 3, 4, 5, 6], "R15": [1, 2, 3, 4], "D6": [1, 2, 3, 4]}),
        ("mef121", "buyer", {"R12": [1, 3]}),
        ("mef122", "seller", {"R9": [2]}),
        ("mef122", "buyer", {}),
        ("mplify122.1", "seller", {}),
        ("mplify122.1", "buyer", {}),
        ("mplify121.1", "seller", {}),
        ("mplify121.1", "buyer", {}),
    ],
)
def test_the_published_examples(bench, shared, standard_id, role, failing):
    recording = shared / f"field/{standard_id}-examples.har"
    outcome = bench.cli("audit", recording, "--standard", standard_id, "--role", role)
    assert failing_entries(outcome) == failing
    assert outcome.with_status("pass") and outcome.report["traffic"]["leftOut"] == {}


@pytest.mark.slow
def test_a_runs_own_traffic_gives_its_rule_findings(bench):
    quirks = [
        "echo-trimmed",
        "framework-404",
        "shared-ids",
        "event-without-state",
        "crashes-on-other-scripts",
        "unagreed-spatial-ref",
        "listed-without-href",
        "first-item-only",
    ]
    run = bench.run(bench.seller(quirks=quirks))
    for standard_id in standard_ids():
        again = bench.cli("audit", "reports/traffic.har", "--standard", standard_id, "--out", "again", out="again")
        assert rule_findings(run, standard_id) != []
        assert rule_findings(again, standard_id) == rule_findings(run, standard_id)
    as_buyer = bench.cli("audit", "reports/traffic.har", "--standard", "mef121", "--role", "buyer", "--out", "again")
    assert as_buyer.code == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_har_as_it_is_written_in_the_field(bench, encoding):
    raw = json.dumps(ANSWER).encode()
    content = har(
        entry(),
        entry(text=base64.b64encode(raw).decode(), encoding="base64"),
        entry(
            text=base64.b64encode(gzip.compress(raw)).decode(),
            encoding="base64",
            url=f"https://s.example{ADDRESS_V7}/geographicAddressValidation/?x=1",
        ),
        entry(size=400, mimeType="application/json"),
        entry(size=400, text=raw.decode()[:50]),
        entry(status=0, size=0),
        entry(status=429),
        entry(method="OPTIONS"),
        entry(url="https://cdn.example/logo.png", method="GET", text="\udc00"),
        entry(url="https://s.example/mefApi/sonata/geographicAddressManagement/v8/geographicAddressValidation"),
        {"request": None},
    )
    outcome = audited(bench, content.encode(encoding))
    assert outcome.code == 3 and not outcome.with_status("fail")
    assert outcome.rows()["R15"]["examined"] == outcome.report["traffic"]["used"] == 3
    assert sorted(outcome.report["traffic"]["leftOut"].values()) == [1, 1, 1, 2, 3]
    assert "Used 3 of 11 entries" in outcome.text
    assert {"R18", "R19", "R20", "UC1", "UC2"} <= outcome.with_status("untested")


def test_evidence_is_capped_and_the_count_is_not(bench):
    entries = []
    for name in islice(cycle(TEXT_ATTRIBUTES), 300):
        with_a_null = CORK | {name: None}
        entries.append(entry(ANSWER | {"provideAlternative": "true", "bestMatchGeographicAddress": with_a_null}))
    row = audited(bench, har(*entries)).rows()["R10"]
    assert row["failed"] == 300
    assert len(row["evidence"]) == 10
    assert row["evidence"][0]["count"] == 300
    assert len(row["evidence"][0]["entries"]) == 20
    assert "300 of 300" in row["reason"]


def test_a_recordings_credentials_are_not_shown(bench):
    leaky = entry(
        ANSWER | {"provideAlternative": "tok-0123456789"},
        url="https://me:pass-0123@s.example/geographicAddressValidation?api_key=key-0123456789",
    )
    leaky["request"]["headers"] = [
        *JSON,
        {"name": "Authorization", "value": "Bearer tok-0123456789"},
        {"name": "Referer", "value": "https://app.example/cb?access_token=ref-0123456789"},
        {"name": "Cookie", "value": "s=cookie-0123"},
    ]
    outcome = audited(bench, har(leaky))
    assert outcome.code == 1 and "-0123" not in outcome.everything()


@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(bench, monkeypatch):
    monkeypatch.setattr("conformance.rules.memory._MAX_HELD", 50_000)  # In step with these small files.

    def peak(count):
        addresses = [CORK | {"id": f"a-{number}", "city": number} for number in range(count)]
        entries = [entry(ANSWER | {"bestMatchGeographicAddress": address}) for address in addresses]
        file = bench.write(har(*entries), "big.har")
        tracemalloc.start()
        assert audit(file, standard("mef121"), "seller").traffic.used == count
        _, peak_size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak_size

    small = peak(600)
    assert peak(1800) < small * 1.3


@pytest.mark.parametrize("chunk", [1, 7, 64])
def test_entries_are_whole_wherever_a_chunk_ends(bench, monkeypatch, chunk):
    monkeypatch.setattr("conformance.traffic.har_stream._CHUNK", chunk)
    entries = [entry(), 123456.5e-3, None, True, "ü\\🏠", [], {}]
    assert list(har_entries(bench.write(har(*entries)))) == entries


BAD_FILES = {
    "truncated": lambda: har(entry(), entry())[:-200],
    "larger than the limit of 32 MB": lambda: har(entry(text="x" * 34_000_000)),
    "more than the limit of 1000000 values": lambda: '{"log": {"entries": [[' + "{}," * 3_000_000,
    "nested too deeply": lambda: '{"log": {"entries": [' + "[" * 500_000,
    "not valid JSON": lambda: har(entry(), entry()).replace('"status"', "status", 1),
    "no log.entries": lambda: "{}",
    "not a HAR file": lambda: "",
    "compressed": lambda: gzip.compress(har().encode()),
    "after the end": lambda: har() + har(),
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_bad_file_is_refused_and_no_report_is_written(bench, words):
    outcome = audited(bench, BAD_FILES[words]())
    assert outcome.code == 2 and words in outcome.text and "in.har" in outcome.text
    assert not (outcome.folder / "report.json").exists()


def test_what_rules_remember_survives_a_spill_to_disk(monkeypatch):
    monkeypatch.setattr("conformance.rules.memory._MAX_HELD", 1000)
    memory = Memory()
    for number in (*range(12), 3):
        memory.remember("topic", str(number), {"earlier": memory.recall("topic", str(number))})
    assert memory.recall("topic", "0") == {"earlier": None}
    assert memory.recall("topic", "3") == {"earlier": {"earlier": None}}
    assert memory.recall("topic", "12") is None
    memory.close()


def test_a_second_standard_is_not_dropped_in_silence(bench):
    outcome = bench.cli("audit", bench.write(har(entry()), "a.har"), "--standard", "mef122", "--standard", "mef121")
    assert [result["id"] for result in outcome.report["standards"]] == ["mef121"]
    assert "Not judged: mef122." in outcome.text
