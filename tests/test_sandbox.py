"""`serve`: how the sandbox grades good and faulty Buyers, and how it behaves as a server."""

import signal
import socket
from collections import defaultdict
from pathlib import Path

import httpx
import pytest
from buyers import FAULTY, GOOD, UNABLE, v7
from harness import ADDRESS_V7, CORK

from conformance.apis.products.seller import offer
from conformance.catalogue import distinct_apis
from conformance.grading.grader import Agreement
from conformance.grading.sandbox import Sandbox
from conformance.seller.app import Seller
from conformance.target.sections import Terms
from conformance.traffic.har_writer import writing_har
from conformance.traffic.server import serving


def name_of(buyer):
    return f"{buyer.standard}:{buyer.name}"


def grade(bench, buyer, interface="sonata"):
    """The ids of the Buyer's rows, by status. Also checks that an audit of the sandbox's recording gives the same."""
    agreement = Agreement(Terms.model_validate(buyer.agreed), Path())
    with writing_har(bench.folder / "buyer.har") as har:
        sandbox = Sandbox(Seller(), [], agreement, har, lambda *_: None, strict=False)
        with serving(sandbox.handle) as url, httpx.Client(base_url=url) as client:
            buyer.call(client, interface)
    (result,) = sandbox.report().standards
    statuses = {row.id: row.status for row in result.requirements}
    terms = ["--agreed", bench.write({"agreed": buyer.agreed}, "terms.json"), "--product-schemas", offer.SCHEMA]
    audited = bench.cli("audit", "buyer.har", "--standard", buyer.standard, "--role", "buyer", *terms)
    assert {name: row["status"] for name, row in audited.rows().items()} == statuses
    rows_by_status = defaultdict(set)
    for row_id, status in statuses.items():
        rows_by_status[status].add(row_id)
    return rows_by_status


@pytest.mark.parametrize("interface", ["sonata", "cantata"])
@pytest.mark.parametrize("buyer", GOOD, ids=name_of)
def test_a_good_buyer_passes(bench, buyer, interface):
    rows = grade(bench, buyer, interface)
    assert not rows["fail"]
    assert not rows["untested"]


@pytest.mark.parametrize("buyer", FAULTY, ids=name_of)
def test_a_faulty_buyer_fails_exactly_its_rows(bench, buyer):
    assert grade(bench, buyer)["fail"] == set(buyer.breaks.split())


@pytest.mark.parametrize("buyer", UNABLE, ids=name_of)
def test_an_ability_that_was_not_shown_does_not_pass(bench, buyer):
    status = "manual" if buyer.standard in ("mef122", "mef87") else "untested"
    assert set(buyer.breaks.split()) <= grade(bench, buyer)[status]


def test_every_observable_buyer_row_has_a_planted_buyer():
    planted = {(buyer.standard, row) for buyer in (*FAULTY, *UNABLE) for row in buyer.breaks.split()}
    # Site v7's requests have no body, and only a Seller writes a retrieved site's place.
    unobservable = {("mef122", "R6"), ("mef122", "R17"), ("mplify122.1", "R18")}
    rows = set()
    for api in distinct_apis():
        rows |= {(api.id, row.id) for row in api.rows.values() if row.binds("buyer") and not row.manual}
    assert rows - planted == unobservable


@pytest.mark.slow
def test_the_harness_passes_as_a_buyer_of_every_standard(bench):
    process, url, banner = bench.sandbox("--out", "graded")
    assert all(word in banner for word in ("match:", "partial:", "noMatch:", "tooMany:", f"{url}/mefApi/cantata/"))
    assert bench.run(bench.folder / "graded/sandbox-target.json").code == 0
    graded = bench.stop(process, signal.SIGTERM, out="graded")
    assert graded.code == 0, graded.text[-3000:]
    results = [(result["id"], result["role"]) for result in graded.report["standards"]]
    assert results == [(api.id, "buyer") for api in distinct_apis()]
    for api in distinct_apis():
        assert not graded.with_status("fail", api.id)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_grades_live_and_reports_when_stopped(bench, number):
    process, url, _ = bench.sandbox("--standard", "mef121-r1", "--fault", "server-error")
    assert url.startswith("http://127.0.0.1:")
    _, path, body = v7(CORK | {"city": "<script>alert(1)</script>\x1b[2J"}, provideAlternative=False)
    answer = httpx.post(url + ADDRESS_V7 + path, json=body, headers={"Authorization": "Bearer buyer-token-1234"})
    assert answer.status_code == 500
    page = httpx.get(f"{url}/report").text
    assert "nonconformant" in page and "<script>" not in page
    outcome = bench.stop(process, number)
    assert outcome.code == 1
    assert "breaks R11" in outcome.text
    assert outcome.with_status("fail", "mef121-r1") == {"R11"}
    assert "buyer-token-1234" not in page + outcome.everything()
    assert "\x1b" not in outcome.everything()


def test_a_sandbox_that_nobody_called_is_incomplete(bench):
    process, _, _ = bench.sandbox()
    outcome = bench.stop(process)
    assert (outcome.code, outcome.report["verdict"], outcome.report["standards"]) == (3, "incomplete", [])


def test_bad_requests_get_a_clear_refusal(bench):
    process, url, _ = bench.sandbox()
    validation = f"{url}{ADDRESS_V7}/geographicAddressValidation"
    for body, status, words in (
        (b"x" * 2_000_000, 413, "1 MB"),
        (b"[" * 100_000, 400, "nesting"),
        (b'{"a": ', 400, "not JSON"),
    ):
        answer = httpx.post(validation, content=body, headers={"Content-Type": "application/json"})
        assert answer.status_code == status
        assert words in answer.json()["reason"]
    with socket.create_connection(("127.0.0.1", httpx.URL(url).port)) as cut_off:
        cut_off.sendall(f"POST {validation} HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\n{{".encode())
    assert httpx.get(f"{url}/report.json").json()["verdict"] == "nonconformant"
    outcome = bench.stop(process)
    assert "R10" in outcome.with_status("fail")
    assert "refused unread" in outcome.text and "Traceback" not in outcome.text


OWN_DATA = """
addresses:
  - {id: oslo-1, streetNr: 010, streetName: Storgata, city: Oslo, postcode: 0155, country: NO}
sites:
  - {id: s-1, address: oslo-1, name: Kjeller}
"""


def test_it_serves_the_users_own_addresses_and_sites(bench):
    _, url, banner = bench.sandbox("--data", bench.write(OWN_DATA, "data.yaml"))
    assert '"postcode": "0155"' in banner
    assert httpx.get(f"{url}{ADDRESS_V7}/geographicAddress/oslo-1").json()["streetNr"] == "010"
    listed = httpx.get(f"{url}/mefApi/cantata/geographicSiteManagement/v1/geographicSite?geographicAddress.id=oslo-1")
    assert [site["name"] for site in listed.json()] == ["Kjeller"]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (("address: oslo-1", "address: oslo1"), "line 5"),
        (("streetName", "streetname"), "streetName"),
        (("NO}", "Norge}"), "ISO 3166"),
    ],
)
def test_a_bad_data_file_is_explained(bench, mistake, words):
    outcome = bench.cli("serve", "--port", 0, "--data", bench.write(OWN_DATA.replace(*mistake), "data.yaml"))
    assert outcome.code == 2 and words in outcome.text


def test_an_unknown_fault_gets_a_suggestion(bench):
    outcome = bench.cli("serve", "--port", 0, "--fault", "echo-trimed")
    assert outcome.code == 2 and "echo-trimmed" in outcome.text


@pytest.mark.parametrize(
    "callback", ["http://buyer.invalid/events", "http://127.0.0.1.buyer.invalid/", "http://127.0.0.1@buyer.invalid/"]
)
def test_it_takes_only_loopback_callbacks_by_default(bench, callback):
    # No validation follows, so nothing would be called even if this guard failed.
    url = bench.seller("mplify121.1")["url"]
    answer = httpx.post(f"{url}/mefApi/sonata/geographicAddressManagement/v8/hub", json={"callback": callback})
    assert answer.status_code == 422
