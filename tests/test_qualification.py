"""Product Offering Qualification: what a run may create, its cases, unlike Sellers, and the published examples."""

import asyncio
import json
import re

import pytest
from harness import edited, json_response

from conformance.apis.products.echo import Comparison
from conformance.apis.qualification.names import NAMES

ITEMS = NAMES.items
CONTACTS = "relatedContactInformation"


def is_create(request):
    return request.method == "POST" and request.parts.path.endswith(NAMES.path)


def creates(bench):
    return [request for request in bench.requests if is_create(request)]


def target_with(bench, wrap=None, quirks=(), **entry):
    target = bench.seller("mef87", wrap=wrap, quirks=[f"mef87:{quirk}" for quirk in quirks])
    target["standards"]["mef87"] |= entry
    return target


def products_in(bodies):
    return [item.get("product") for body in bodies for _, item in NAMES.items_in(body)]


def test_a_run_marks_and_lists_what_it_makes_and_changes_no_product(bench):
    target = target_with(bench)
    outcome = bench.run(target, fuzz=25)
    assert outcome.code == 0 and not outcome.advisories

    marks = [re.search(rb'"externalId": "(lso-conformance-\w+)-(\d+)"', create.body) for create in creates(bench)]
    run_ids = {mark[1] for mark in marks}
    serial_numbers = {mark[2] for mark in marks}
    assert len(run_ids) == 1 and len(serial_numbers) == len(marks)

    options = target["standards"]["mef87"]
    of_the_cases = products_in([*options["match"], *options["noMatch"], *options["failing"]])
    sent = products_in(create.json for create in creates(bench))
    assert all(product in of_the_cases for product in sent if isinstance(product, dict))

    responses = [entry["response"] for entry in outcome.entries if entry["request"]["url"].endswith(NAMES.path)]
    made = [json.loads(response["content"]["text"]) for response in responses if response["status"] == 201]
    deferred = [body for body in made if body["state"] in ("acknowledged", "inProgress")]
    assert len(made) <= 35 and len(deferred) <= 15
    for body in made:
        assert any(body["id"] in note for note in outcome.report["notes"])


@pytest.mark.parametrize("named", [True, False])
def test_without_writes_only_gets_are_sent_and_what_is_there_is_judged(bench, named):
    target = target_with(bench, quirks=["terminated-without-error"], allowWrites=False)
    target["auth"] = {"type": "bearer", "token": "not-to-be-shown"}
    arguments = []
    if not named:
        del target["standards"]
        arguments = ["--standard", "mef87"]
    outcome = bench.run(target, *arguments, fuzz=2)
    assert {request.method for request in bench.requests} == {"GET"}
    assert outcome.with_status("fail") == {"R31"} and {"R9", "R25", "UC7", "UC8"} <= outcome.with_status("pass")
    assert all("allowWrites" in outcome.rows()[row]["reason"] for row in ("R8", "R24", "R45", "R50", "UC6"))


def accepts_anything(made):
    """A wrapper that answers 201 to every create, and adds each to `made`."""

    async def lax(request, inner):
        response = await inner(request)
        if is_create(request):
            made.append(request)
            return response if response.status == 201 else json_response(201, {"id": f"lax-{len(made)}"})
        return response

    return lax


@pytest.mark.slow
@pytest.mark.parametrize("limit", [3, 14])
def test_a_lax_seller_is_left_no_more_than_the_limit_and_the_cases_come_first(bench, limit):
    made = []
    target = target_with(bench, accepts_anything(made)) | {"limits": {"creates": limit}}
    outcome = bench.run(target | {"auth": {"type": "bearer", "token": "not-to-be-shown"}}, fuzz=2)
    assert limit - 2 <= len(made) <= limit and not outcome.with_status("fail")
    cut_off = {name for name, row in outcome.rows().items() if "`limits.creates` (3)" in row["reason"]}
    assert cut_off == outcome.with_status("untested")
    if limit == 3:
        assert cut_off >= {"R30", "R31", "R49", "UC6"}
    else:
        assert outcome.code == 0


@pytest.mark.slow
def test_workers_share_the_limits(bench):
    made = []
    target = target_with(bench, accepts_anything(made)) | {"limits": {"creates": 14, "deferrals": 6}}
    outcome = bench.pytest(target, "-n", 2, "--lso-fuzz", 0)
    assert outcome.report["verdict"] == "conformant", outcome.text
    bodies = [request.json for request in made if isinstance(request.json, dict)]
    deferrable = [body for body in bodies if not body.get(NAMES.instant)]
    assert len(made) <= 14 and len(deferrable) <= 6
    run_ids = {body["externalId"].rpartition("-")[0] for body in bodies}
    assert len(run_ids) == 1


def test_a_case_is_not_sent_again_after_an_unclear_answer(bench):
    async def gateway_gives_up(request, inner):
        return json_response(504, {}) if is_create(request) and b"10000" in request.body else await inner(request)

    outcome = bench.run(target_with(bench, gateway_gives_up))
    assert len([create for create in creates(bench) if b"10000" in create.body]) == 1
    assert "UC6" in outcome.with_status("untested") and not outcome.with_status("fail")
    assert any("may remain" in note for note in outcome.report["notes"])


def test_subscriptions_are_removed_when_the_run_is_cut_short(bench):
    async def creates_break(request, inner):
        return json_response(502, {}) if is_create(request) else await inner(request)

    outcome = bench.run(target_with(bench, creates_break, notificationTimeout=0.1))
    methods = [request.method for request in bench.requests if "/hub" in request.url]
    assert outcome.report["cutShort"] and methods.count("DELETE") == methods.count("POST") > 0


def test_a_dry_run_counts_the_creates(bench):
    outcome = bench.run(target_with(bench), "--dry-run")
    assert re.search(r"mef87: 25 creates and \d+ that a Seller should refuse", outcome.text) and not bench.requests


def test_a_stored_case_never_goes_stale(bench):
    target = target_with(bench, noMatch=[], failing=[])
    case = target["standards"]["mef87"]["match"][0]
    stale = {NAMES.instant: False, NAMES.due_date: "2020-01-01T00:00:00Z", "externalId": "old"}
    bench.write(case | stale, "cases/link.json")
    target["standards"]["mef87"]["match"] = ["cases/link.json"]
    assert "UC6" in bench.run(target, "--only", "UC6").with_status("pass")
    first = creates(bench)[0].json
    assert first == case | {NAMES.instant: True, "externalId": first["externalId"]}
    assert not any(b"2020-01" in create.body or b'"old"' in create.body for create in creates(bench))


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"add"', '"remove"', f"(at /{ITEMS}/0/action)"),
        ('"MBPS"', '"Mbps"', f"(at /{ITEMS}/0/product/productConfiguration/bandwidth/units)"),
        ('"amount": 100', '"amount": "100"', "harbour-link:v1:all expects a number"),
        ("{", "[", "not valid YAML or JSON"),
    ],
)
def test_a_wrong_case_file_is_explained(bench, right, wrong, words):
    target = target_with(bench)
    bench.write(json.dumps(target["standards"]["mef87"]["match"][0]).replace(right, wrong, 1), "link.json")
    target["standards"]["mef87"]["match"] = ["link.json"]
    outcome = bench.run(target)
    assert outcome.code == 2 and "link.json" in outcome.text and words in " ".join(outcome.text.split())
    assert not bench.requests


@pytest.mark.parametrize(("case", "words"), [("gone.json", "relative to the target file"), (["x"], "a whole request")])
def test_a_case_that_is_none_is_explained(bench, case, words):
    outcome = bench.run(target_with(bench, match=[case]))
    assert outcome.code == 2 and words in " ".join(outcome.text.split())


def test_a_product_with_no_schema_is_named_and_never_passes(bench):
    target = target_with(bench)
    del target["productSchemas"]
    row = bench.run(target, "--only", "R13").rows()["R13"]
    assert row["status"] == "untested" and "urn:example:lso:spec:harbour-link:v1:all" in row["reason"]


@pytest.mark.slow
def test_a_slow_fussy_seller_that_adds_to_everything_is_conformant(bench):
    def embellish(body):
        for _, item in NAMES.items_in(body):
            item["product"] |= {"productSpecification": {"id": "s-1"}, "href": "/product/1"}
            item["product"]["productConfiguration"] |= {"mtu": 1522}
            item[CONTACTS] = [body[CONTACTS][-1], *item.get(CONTACTS, [])]

    async def unlike(request, inner):
        if is_create(request) and (b"postalAddress" in request.body or len(request.body) > 6000):
            return json_response(422, [{"code": "unexpectedProperty", "reason": "No postal addresses."}])
        response = await inner(request)
        if is_create(request):
            await asyncio.sleep(0.03)  # So events come before the answer.
        return edited(response, embellish) if response.body and response.status < 300 else response

    outcome = bench.run(target_with(bench, unlike, deferred=False))
    assert outcome.code == 0 and not outcome.advisories, outcome.text
    assert any("does not say `deferred: true`" in note for note in outcome.report["notes"])


def test_a_refusal_of_a_case_that_breaks_a_buyers_rule_is_not_held_against_the_seller(bench):
    async def strict(request, inner):
        if is_create(request) and b"buyerContactInformation" not in request.body:
            return json_response(422, [{"code": "missingProperty", "reason": "Who?"}])
        return await inner(request)

    target = target_with(bench, strict)
    target["standards"]["mef87"]["noMatch"][0][CONTACTS][0]["role"] = "buyer"
    row = bench.run(target, "--only", "UC6").rows()["UC6"]
    assert row["status"] == "untested" and "R20, R21" in row["reason"]


def test_a_qualification_that_outlasts_our_wait_is_untested(bench):
    outcome = bench.run(target_with(bench, quirks=["never-finishes"]), "--only", "UC6", "--only", "UC8")
    assert all("deferredTimeout" in outcome.rows()[row]["reason"] for row in ("UC6", "UC8"))
    assert "The qualification was created, but was still `inProgress`" in outcome.rows()["UC8"]["reason"]
    assert outcome.code == 3


def test_a_recorded_404_for_an_empty_list_fails_once_the_list_is_seen_to_exist(bench):
    outcome = bench.run(target_with(bench, quirks=["empty-list-404"]), "--only", "UC7")
    assert outcome.with_status("fail") == {"UC7"}
    recorded = [{name: value for name, value in entry.items() if name != "_lso"} for entry in outcome.entries]
    no_list = [entry for entry in recorded if not entry["response"]["content"].get("text", "").startswith("[")]
    for entries, failed in ((recorded, {"UC7"}), (no_list, set())):
        assert {201, 404} <= {entry["response"]["status"] for entry in entries}
        (bench.folder / "kept.har").write_text(json.dumps({"log": {"entries": entries}}))
        audited = bench.cli("audit", "kept.har", "--standard", "mef87", "--out", "audited", out="audited")
        assert audited.with_status("fail") == failed


@pytest.mark.slow
def test_a_recording_gives_the_same_failures_and_the_cases(bench):
    target = target_with(bench, quirks=["retrieval-drops-links", "event-of-unknown-item"])
    assert bench.run(target).with_status("fail") == {"R8", "R23", "UC9"}
    audited = bench.cli("audit", "reports/traffic.har", "--standard", "mef87", "--out", "audited", out="audited")
    assert audited.with_status("fail") == {"R8", "R23", "UC9"}
    assert bench.cli("init", "--from", "reports/traffic.har", "--out", "made.yaml").code == 0
    text = (bench.folder / "made.yaml").read_text()
    assert all(words in text for words in ("deferred: true", "allowWrites: false", "failing:\n      - {"))
    assert bench.run(bench.folder / "made.yaml", "--dry-run").code == 0


A = {"role": "a", "name": "x"}
B = {"role": "a", "name": "x", "organization": "y"}


@pytest.mark.parametrize(
    ("sent", "received", "pointers"),
    [
        ({CONTACTS: [A, B]}, {CONTACTS: [B, {"role": "seller"}, A]}, []),
        ({CONTACTS: [A, B]}, {CONTACTS: [B, {"role": "seller"}]}, [f"/{CONTACTS}"]),
        ({CONTACTS: [B]}, {CONTACTS: [{"role": "seller"}, A]}, [f"/{CONTACTS}/1/organization"]),
        ({"place": [A]}, {"place": [A, {"role": "b"}]}, ["/place/1"]),
        ({"place": [], "href": "x", "provideAlternative": False}, {}, []),
        ({"at": "2030-01-01T12:00:00.25+05:30", "n": 1.0}, {"at": "2030-01-01T06:30:00Z", "n": 1}, []),
        (
            {"productConfiguration": {"on": False, "n": 1}},
            {"productConfiguration": {"n": True}},
            ["/productConfiguration/on", "/productConfiguration/n"],
        ),
    ],
)
def test_what_an_echo_may_and_may_not_change(sent, received, pointers):
    assert [finding.pointer for finding in Comparison(NAMES).changes(sent, received)] == pointers


def test_the_published_examples_get_their_right_answers(bench, shared):
    audit = ["audit", shared / "field/mef87-examples.har", "--standard", "mef87"]
    audit += ["--product-schemas", shared / "sdk/grace/productSchema"]
    seller = bench.cli(*audit)
    assert not seller.with_status("fail") and "R14" in seller.with_status("pass")
    buyer = bench.cli(*audit, "--role", "buyer")
    assert {name: row["failed"] for name, row in buyer.rows().items() if row["failed"]} == {"R13": 6, "R19": 4}


@pytest.mark.slow
@pytest.mark.parametrize(("interface", "sdk"), [("sonata", "grace"), ("cantata", "grace-cantata")])
def test_an_sdk_checkout_serves_as_the_contract(bench, shared, interface, sdk):
    assert bench.cli("spec", "diff", "mef87", shared / "sdk" / sdk).text.splitlines()[-1] == "No change on the wire."
    outcome = bench.run(bench.seller("mef87", interface=interface), "--spec", shared / "sdk" / sdk, "--only", "UC9")
    assert "UC9" in outcome.with_status("pass")
    assert [sdk in contract["source"] for contract in outcome.report["standards"][0]["contracts"]] == [True, True]
