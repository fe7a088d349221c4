"""Inventory against Sellers unlike ours: large, refusing, changing, and faulty only under a condition."""

import itertools
import json
from datetime import UTC, datetime, timedelta

import pytest
from harness import edited, json_response

from conformance.apis.inventory.stock import PRODUCTS

STATUSES = ["active"] * 5 + ["suspended", "terminated", "pendingActive"]
START = datetime(2020, 1, 1, tzinfo=UTC)
PAGE_SIZE = 20
VALUES_BY_FILTER = {
    "status": lambda entry: [entry["status"]],
    "externalId": lambda entry: [entry["externalId"]],
    "productSpecificationId": lambda entry: [entry["productSpecification"]["id"]],
    "geographicalSiteId": lambda entry: [site["id"] for site in entry["relatedSite"]],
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


def fits(entry, name, value):
    if name in ("limit", "offset"):
        return True
    if "Date." in name:
        attribute, _, bound = name.partition(".")
        if attribute not in entry:
            return False
        is_later = datetime.fromisoformat(entry[attribute]) > datetime.fromisoformat(value)
        return is_later if bound == "gt" else not is_later
    return name in VALUES_BY_FILTER and value in VALUES_BY_FILTER[name](entry)


def carrier(bench, *, size=600, header="total", refuses=False, changes=False, fault=lambda query, body: body):
    """A target whose Seller has `size` products, pages them unasked, and passes each body through `fault`."""
    products = [product(number) for number in range(size)]
    numbers = itertools.count(size)

    def change():
        """Add a product and alter one. Every third time, remove one too."""
        count = len(bench.requests)
        products.insert(0, product(next(numbers)))
        if count % 3 == 0:
            products.pop()
        now = START + timedelta(days=2000, minutes=count)
        products[9] = products[9] | {"status": STATUSES[count % 8], "lastUpdateDate": now.isoformat()}

    def list_products(query):
        matches = [entry for entry in products if all(fits(entry, name, value) for name, value in query.items())]
        if refuses and len(matches) > PAGE_SIZE:
            return json_response(422, [{"code": "otherIssue", "reason": "The list is too long."}])
        offset = int(query.get("offset", 0))
        limit = min(int(query.get("limit", PAGE_SIZE)), PAGE_SIZE)
        page = matches[offset:][:limit]
        more = str(offset + len(page) < len(matches)).lower()
        headers = {"total": {"X_Total_Count": str(len(matches))}, "throttled": {"X_Pagination_Throttled": more}}
        return json_response(200, fault(query, page), **headers.get(header, {}))

    async def serve(request, inner):
        built_in = await inner(request)
        if built_in.status == 400:
            return built_in
        if changes:
            change()
        last_step = request.parts.path.rpartition("/")[2]
        if last_step == "product":
            return list_products(request.query)
        for entry in products:
            if entry["id"] == last_step:
                return json_response(200, fault(request.query, PRODUCTS[0] | entry))
        return built_in

    return bench.seller("mef116", wrap=serve)


@pytest.mark.slow
@pytest.mark.parametrize("habits", [{}, {"header": "throttled"}, {"refuses": True}], ids=str)
def test_a_large_inventory_passes_in_few_requests(bench, habits):
    outcome = bench.run(carrier(bench, **habits))
    assert (outcome.code, outcome.advisories) == (0, []), outcome.text
    assert {"R11", "R12", "R13", "R14", "O1", "UC1", "UC2"} <= outcome.with_status("pass")
    assert len(bench.requests) <= 260


@pytest.mark.slow
@pytest.mark.parametrize("header", ["total", "throttled"])
def test_an_inventory_that_changes_at_every_request_is_not_blamed(bench, header):
    outcome = bench.run(carrier(bench, size=60, header=header, changes=True))
    assert not outcome.with_status("fail"), outcome.text


def no_contacts_in_one_corner(query, body):
    is_hit = isinstance(body, dict) and (body["status"], body["productSpecification"]["id"]) == ("suspended", "type-2")
    return body | {"relatedContactInformation": []} if is_hit else body


def no_sites_on_later_pages(query, body):
    return [entry | {"relatedSite": []} for entry in body] if query.get("offset", "0") != "0" else body


def empty_for_two_filters(query, body):
    return [] if {"externalId", "geographicalSiteId"} <= query.keys() else body


@pytest.mark.slow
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
