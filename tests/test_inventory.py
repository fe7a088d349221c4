"""Inventory against Sellers unlike ours: large, refusing, changing, and faulty only under a condition."""

import itertools
import json
from datetime import UTC, datetime, timedelta

import pytest
from harness import edited, json_response

from conformance.apis.inventory.stock import PRODUCTS

STATUSES = ["active"] * 5 + ["suspended", "terminated", "pendingActive"]
START = datetime(2020, 1, 1, tzinfo=UTC)
READS = {
    "status": lambda each: [each["status"]],
    "externalId": lambda each: [each["externalId"]],
    "productSpecificationId": lambda each: [each["productSpecification"]["id"]],
    "geographicalSiteId": lambda each: [site["id"] for site in each["relatedSite"]],
}


def product(number):
    return {
        "id": str(1000 + number),
        "status": STATUSES[number % 8],
        "externalId": f"x-{number}",
        "startDate": (START + timedelta(days=number)).isoformat(),
        "productSpecification": {"id": f"type-{number // 200}"},
        "relatedSite": [{"id": f"a{number % 50}", "role": "A"}, {"id": f"z{number % 7}", "role": "Z"}],
    }


def carrier(bench, *, size=600, header="total", refuses=False, changes=False, fault=lambda query, body: body):
    products, numbers = list(map(product, range(size))), itertools.count(size)

    def fits(each, name, value):
        if "Date." in name:
            date = each.get(name[:-3])
            return date and (datetime.fromisoformat(date) > datetime.fromisoformat(value)) == name.endswith("gt")
        return name in ("limit", "offset") or (name in READS and value in READS[name](each))

    async def serve(request, inner):
        name, query, ours = request.parts.path.rpartition("/")[2], request.query, await inner(request)
        if ours.status == 400:
            return ours
        if changes:
            products.insert(0, product(next(numbers)))
            del products[len(products) - (len(bench.requests) % 3 == 0) :]
            products[9] = products[9] | {"status": STATUSES[len(bench.requests) % 8], "lastUpdateDate": now()}
        if name != "product":
            whole = [PRODUCTS[0] | each for each in products if each["id"] == name]
            return json_response(200, fault(query, whole[0])) if whole else ours
        found = [each for each in products if all(fits(each, *pair) for pair in query.items())]
        if refuses and len(found) > 20:
            return json_response(422, [{"code": "otherIssue", "reason": "The list is too long."}])
        offset = int(query.get("offset", 0))
        page = found[offset:][: min(int(query.get("limit", 20)), 20)]
        more = str(offset + len(page) < len(found)).lower()
        headers = {"total": {"X_Total_Count": str(len(found))}, "throttled": {"X_Pagination_Throttled": more}}
        return json_response(200, fault(query, page), **headers.get(header, {}))

    def now():
        return (START + timedelta(days=2000, minutes=len(bench.requests))).isoformat()

    return bench.seller("mef116", wrap=serve)


@pytest.mark.parametrize("habits", [{}, {"header": "throttled"}, {"refuses": True}], ids=str)
def test_a_large_inventory_passes_in_few_requests(bench, habits):
    outcome = bench.run(carrier(bench, **habits))
    assert (outcome.code, outcome.advisories) == (0, []), outcome.text
    assert {"R11", "R12", "R13", "R14", "O1", "UC1", "UC2"} <= outcome.with_status("pass")
    assert len(bench.requests) <= 260


@pytest.mark.parametrize("header", ["total", "throttled"])
def test_an_inventory_that_changes_at_every_request_is_not_blamed(bench, header):
    outcome = bench.run(carrier(bench, size=60, header=header, changes=True))
    assert not outcome.with_status("fail"), outcome.text


def no_contacts_in_one_corner(query, body):
    is_hit = isinstance(body, dict) and (body["status"], body["productSpecification"]["id"]) == ("suspended", "type-2")
    return body | {"relatedContactInformation": []} if is_hit else body


def no_sites_on_later_pages(query, body):
    return [each | {"relatedSite": []} for each in body] if query.get("offset", "0") != "0" else body


def empty_for_two_filters(query, body):
    return [] if {"externalId", "geographicalSiteId"} <= query.keys() else body


@pytest.mark.parametrize(
    ("habits", "row"),
    [
        ({"header": "none"}, "R15"),
        ({"fault": no_contacts_in_one_corner}, "R14"),
        ({"fault": no_sites_on_later_pages}, "R13"),
        ({"fault": empty_for_two_filters, "header": "throttled"}, "UC1"),
    ],
)
def test_a_fault_behind_a_condition_fails_its_row_alone(bench, habits, row):
    assert bench.run(carrier(bench, **habits)).with_status("fail") == {row}


def test_a_configuration_without_a_schema_is_named_and_never_passes(bench):
    target = bench.seller("mef116")
    del target["productSchemas"]
    row = bench.run(target, "--only", "R8").rows()["R8"]
    assert row["status"] == "untested" and "urn:example:lso:spec:harbour-link" in row["reason"]


def test_a_recording_shows_what_a_run_showed(bench):
    async def second_entry_bare(request, inner):
        response = await inner(request)
        if not isinstance(response.json, list) or len(response.json) < 2:
            return response
        return edited(response, lambda body: body[1].pop("billingAccount", None))

    outcome = bench.run(bench.seller("mef116", quirks=["bad-vlan-when-suspended"], wrap=second_entry_bare))
    assert "/productConfiguration/vlanIds/1" in json.dumps(outcome.rows()["R8"]["evidence"])
    schemas = ["--product-schemas", bench.seller("mef116")["productSchemas"][0]]
    audited = bench.cli("audit", "reports/traffic.har", "--standard", "mef116", *schemas, "--out", "a", out="a")
    assert outcome.with_status("fail") == audited.with_status("fail") == {"R8", "R13"}
