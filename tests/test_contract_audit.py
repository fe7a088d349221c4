"""`audit` by a contract alone, product configurations, and what a report says about its basis."""

import json
from dataclasses import replace

import pytest
from harness import ROOT
from test_audit import JSON, failing_entries, har

from conformance.catalogue import Row, standard
from conformance.contract.products import load_products
from conformance.grading.audit import audit

BASE = "/mefApi/sonata/productOrderingManagement/v10"
LINE = {"$id": "urn:x:line", "required": ["speed"], "properties": {"speed": {"type": "integer"}}}
OPEN = {"type": "object", "discriminator": {"propertyName": "@type"}, "properties": {"@type": {"type": "string"}}}
ORDER = {"type": "object", "properties": {"id": {"type": "string"}, "items": {"type": "array", "items": OPEN}}}
FORMATS = ("report.json", "report.html", "report.md", "junit.xml")
EXIT_CODES = {"pass": 0, "not-applicable": 0, "fail": 1, "untested": 3}


def content(schema=ORDER, media_type="application/json"):
    return {"content": {media_type: {"schema": schema}}}


PATHS = {
    "/order": {"post": {"requestBody": content(), "responses": {"201": content()}}},
    "/order/{id}": {
        "get": {"responses": {"200": content()}},
        "patch": {"requestBody": content(ORDER, "application/merge-patch+json"), "responses": {"200": content()}},
    },
    "/order/{id}/pdf": {"get": {"responses": {"200": content({"type": "string"}, "application/pdf")}}},
}


def order(*speeds, urn="urn:x:line"):
    return {"items": [{"@type": urn, "speed": speed} for speed in speeds]}


def call(sent, answer, status=201, path="/order", base=BASE):
    """A HAR entry for a POST of `sent`, or for a GET if that is None."""
    request = {"method": "GET", "url": f"https://s.example{base}{path}", "headers": JSON}
    if sent:
        request |= {"method": "POST", "postData": {"text": json.dumps(sent)}}
    response = {"status": status, "headers": JSON, "content": {"text": json.dumps(answer)}}
    return {"request": request, "response": response}


def read(answer, **where):
    return call(None, answer, 200, "/order/1", **where)


def spec_file(bench):
    spec = {"openapi": "3.0.3", "servers": [{"url": f"https://x{BASE}"}], "paths": PATHS}
    return bench.write(json.dumps(spec), "api/order.json")


def judged(bench, *entries, role="seller"):
    schemas = bench.folder / bench.write(json.dumps(LINE), "line.json")
    file = bench.write(har(*entries), "in.har")
    return bench.cli("audit", file, "--spec", spec_file(bench), "--product-schemas", schemas, "--role", role)


@pytest.mark.parametrize(
    ("entries", "role", "status"),
    [
        ([call(order(1), order(1))], "seller", "pass"),
        ([call(order(1), order("x"))], "seller", "fail"),
        ([call(order("x"), order("y"))], "seller", "fail"),
        ([call(order("x"), order(2, "x")), read(order("x"))], "seller", "pass"),
        ([call(order("x"), None, 0), read(order("x"))], "seller", "pass"),
        ([call(order("x"), None, 422), read(order("x"))], "seller", "fail"),
        ([call(order("x"), order("x")), call(order(1), order("x"))], "seller", "fail"),
        ([read(order("x")), call(order("x"), order("x"))], "seller", "fail"),
        ([call(order("x"), None, 0)], "buyer", "fail"),
        ([call(order(1), order("x"))], "buyer", "pass"),
        ([read({"id": "1"})], "seller", "not-applicable"),
        ([read({"id": "1"}), read(order(1, urn="urn:x:other"))], "seller", "untested"),
    ],
)
def test_whose_mistake_a_configuration_is(bench, entries, role, status):
    outcome = judged(bench, *entries, role=role)
    row = outcome.rows()["products"]
    assert row["status"] == status
    assert outcome.code == EXIT_CODES[status]
    assert all(evidence["pointer"] == "/items/0/speed" for evidence in row["evidence"])


def test_every_format_says_what_was_not_judged(bench):
    outcome = judged(bench, read(order(1)), read(order(1, urn="urn:x:other")))
    assert outcome.rows()["products"]["examined"] == 1 and outcome.report["standards"][0]["contractOnly"]
    for text in (outcome.text, *((outcome.folder / name).read_text() for name in FORMATS)):
        assert "No numbered requirement was judged" in text and "urn:x:other" in text
    assert "No numbered requirement" in bench.cli("compare", "reports", ROOT / "reports/sample", "--out", "both").text


def test_only_this_apis_entries_are_used(bench):
    others = ["/tmf-api/productOrderingManagement/v4", BASE.replace("v10", "v9"), "/mefApi/sonata/quoteManagement/v8"]
    ours = ["/gateway", "/mefApi/cantata/productOrderingManagement/v5"]
    outcome = judged(bench, *(read({"id": 1}, base=base) for base in (*ours, *others)))
    assert outcome.rows()["payload"]["evidence"][0]["entries"] == [1, 2] and outcome.report["traffic"]["used"] == 2


def test_the_contracts_own_media_types_are_right(bench):
    patch = call(order(1), order(1), 200, "/order/1")
    patch["request"] |= {"method": "PATCH", "headers": [JSON[0] | {"value": "application/merge-patch+json"}]}
    pdf = call(None, None, 200, "/order/1/pdf")
    pdf["response"] |= {"headers": [], "content": {"mimeType": "application/pdf", "text": "%PDF-1.7"}}
    assert [judged(bench, patch, pdf, role=role).code for role in ("seller", "buyer")] == [0, 0]


def test_a_standard_ties_a_row_to_the_rule(bench):
    orders = replace(
        standard("mef122"),
        id="orders",
        api="orders",
        subject="orders",
        keyword="order",
        contracts=["order.json"],
        contract_folder=(bench.folder / spec_file(bench)).parent,
        rows={"R1": Row("R1", "must", "both", "1", "It fits.", shared=["product_configuration"])},
    )
    products = load_products(bench.folder / bench.write(json.dumps(LINE), "line.json"))
    file = bench.write(har(read(order("x"))), "in.har")
    for schemas, status in ((products, "fail"), (None, "untested")):
        _, row = next(audit(file, orders, "seller", products=schemas).rows())
        assert row.status == status


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "--standard"), (["--spec", "."], "no OpenAPI file"), (["--spec", "x"], "cannot be read")],
)
def test_a_missing_contract_is_explained(bench, arguments, words):
    outcome = bench.cli("audit", bench.write(har(), "in.har"), *arguments)
    assert outcome.code == 2 and words in outcome.text


@pytest.mark.slow
def test_every_format_of_a_run_says_that_our_contract_stood_in(bench):
    spec = ROOT / "specs" / standard("mef121").contracts[0]
    outcome = bench.run(bench.seller("mef121", "mef122"), "--spec", spec, "--only", "R9", "--allure", "allure")
    allure = "".join(result.read_text() for result in (bench.folder / "allure").glob("*-result.json"))
    for text in (outcome.text, allure, *((outcome.folder / name).read_text() for name in FORMATS)):
        assert "mef122: --spec has no file for this standard, so our own contract was used" in text
        assert "mef121: --spec" not in text


@pytest.mark.parametrize(
    ("name", "folder", "role", "failing"),
    [
        ("mef87", "serviceability/offeringQualification", "seller", {}),
        ("mef87", "serviceability/offeringQualification", "buyer", {"products": [1, 2, 3, 15, 16, 17]}),
        ("mef115", "quote", "seller", {"payload": [6, 10, 11]}),
        ("mef115", "quote", "buyer", {"products": [1, 2, 4]}),
    ],
)
def test_the_published_examples(bench, shared, name, folder, role, failing):
    grace = shared / "sdk/grace"
    options = ["--spec", grace / "productApi" / folder, "--product-schemas", grace / "productSchema", "--role", role]
    outcome = bench.cli("audit", shared / f"field/{name}-examples.har", *options)
    assert failing_entries(outcome) == failing
