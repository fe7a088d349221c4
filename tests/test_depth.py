"""How deep a run looks, what it costs, and that no row passes on thin evidence."""

import json
from dataclasses import replace
from itertools import combinations

import pytest
from harness import edited, json_response

from conformance.probing.own_data import altered_ids
from conformance.probing.pairs import all_pairs, covering, pairs_in

RELEASED_REQUESTS = {"mef121": 240, "mef122": 175, "mplify121.1": 241, "mplify122.1": 232, "tmf674b": 135}
"""What a default run of the first release sends to the built-in Seller."""


def deferrals(outcome):
    """How many address validations the Seller deferred."""
    validations = [entry for entry in outcome.entries if "Validation" in entry["request"]["url"]]
    return len([entry for entry in validations if entry["response"]["status"] == 201])


@pytest.mark.parametrize("size", [1, 2, 3, 10, 11, 35, 60])
def test_any_two_values_meet(size):
    factors = {f"f{n}": ["a", "b"] for n in range(size)}
    rows = covering(factors, seed=size)
    assert {pair for row in rows for pair in pairs_in(row)} == set(all_pairs(factors)) and len(rows) <= 14


def test_an_array_minds_nesting_what_has_met_and_its_bound():
    factors = {"page": list("abcd"), "/x": ["set", "unset"], "/x/y": list("abc")}
    rows = covering(factors)
    assert {pair for row in rows for pair in pairs_in(row)} == set(all_pairs(factors))
    assert all(("/x/y" in row) == (row["/x"] == "set") for row in rows)
    assert (covering(factors, rows), len(covering(factors, rows[1:])), len(covering(factors, most=3))) == ([], 1, 3)


@pytest.mark.parametrize("outer", [["unset", "no entry", "one entry"], ["unset"]])
def test_an_array_ends_whatever_hides_its_pairs(outer):
    factors = {"/x": outer, "/x/y": ["unset", "set"], "/x/y/z": ["a", "b"], "page": ["a", "b"]}
    met = {pair for row in covering(factors) for pair in pairs_in(row)}
    assert (met == set(all_pairs(factors))) == ("one entry" in outer)


def test_an_altered_id_keeps_its_format():
    assert altered_ids("ADDR-000123")[:2] == ["ADDR-999997", "ADDR-000128"]
    for altered in altered_ids("3f2504e0-4f89-41d3-9a0c-0305e82c33fe")[:2]:
        assert [len(part) for part in altered.split("-")] == [8, 4, 4, 4, 12]
        assert int(altered.replace("-", ""), 16)


@pytest.mark.slow
@pytest.mark.parametrize("standard_id", RELEASED_REQUESTS)
def test_a_default_run_stays_within_its_cost_and_says_how_deep_it_looked(bench, standard_id):
    outcome = bench.run(bench.seller(standard_id), fuzz=25)
    assert outcome.code == 0 and len(bench.requests) <= 1.5 * RELEASED_REQUESTS[standard_id]
    assert deferrals(outcome) <= 15
    depth = outcome.report["standards"][0]["depth"]
    assert 0.75 * depth["pairs"]["of"] < depth["pairs"]["reached"] <= depth["pairs"]["of"]
    assert all("pairs" in (outcome.folder / name).read_text() for name in ("report.html", "report.md"))


def test_the_report_names_the_test_data_that_would_go_deeper(bench):
    target = bench.seller("mef121", quirks=["fielded-only"])
    del target["standards"]["mef121"]["partial"]
    depth = bench.run(target).report["standards"][0]["depth"]
    assert depth["attributesSent"]["reached"] < depth["attributesSent"]["of"]
    assert all(
        words in " ".join(depth["toReachTheRest"]) for words in ("A `partial` case", "FormattedAddress.addrLine1")
    )


@pytest.mark.slow
def test_optional_attributes_meet_on_a_match_without_the_seed(bench):
    def matched(seed):
        outcome = bench.cli("run", bench.write(bench.seller("mef121")), "--fuzz", 0, "--seed", seed)
        posts = [entry for entry in outcome.entries if entry["request"]["method"] == "POST"]
        texts = [entry["response"]["content"]["text"] for entry in posts]
        matches = [json.loads(text) for text in texts if "bestMatch" in text]
        return sorted(json.dumps(match["submittedGeographicAddress"]) for match in matches)

    sent = matched(1)
    assert sent == matched(2)
    names = ("streetType", "postcode", "locality", "streetNrSuffix", "subUnit", "buildingName")
    fielded = [address for address in sent if "Fielded" in address]
    for first, second in combinations(names, 2):
        assert len({(f'"{first}"' in address, f'"{second}"' in address) for address in fielded}) == 4


@pytest.mark.slow
@pytest.mark.parametrize("workers", [0, 2])
def test_many_cases_do_not_mean_many_deferrals(bench, workers):
    target = bench.seller("mplify121.1")
    case = target["standards"]["mplify121.1"]["match"][0]
    fielded = case["fieldedAddressRepresentation"][0]
    target["standards"]["mplify121.1"]["match"] += [
        case | {"fieldedAddressRepresentation": [fielded | {"locality": str(n)}]} for n in range(20)
    ]
    outcome = bench.pytest(target, "-n", workers, "--lso-fuzz", 0)
    assert outcome.report["verdict"] == "conformant"
    assert deferrals(outcome) <= 15


@pytest.mark.slow
@pytest.mark.parametrize("standard_id", RELEASED_REQUESTS)
def test_a_seller_that_crashes_on_every_case_is_left_alone_early(bench, standard_id):
    async def crashing(request, inner):
        return json_response(500, {"code": "internalError", "reason": "x"})

    outcome = bench.run(bench.seller(standard_id, wrap=crashing), fuzz=25)
    assert outcome.code == 1 and len(bench.requests) < 35 and not outcome.with_status("pass")


@pytest.mark.slow
def test_a_validation_that_outlasts_our_wait_is_untested(bench):
    outcome = bench.run(bench.seller("mplify121.1", quirks=["never-finishes"]))
    assert (outcome.code, outcome.with_status("fail")) == (3, set())
    assert all("`deferredTimeout`" in outcome.rows()[row]["reason"] for row in ("UC2", "R41", "R53"))


@pytest.mark.parametrize(("standard_id", "rows"), [("mef121", {"R6", "R10"}), ("mplify122.1", {"R4", "R5"})])
def test_error_bodies_alone_pass_no_row(bench, standard_id, rows):
    async def refusing(request, inner):
        return json_response(422, [{"code": "invalidValue", "reason": "x"}]) if request.body else await inner(request)

    assert rows <= bench.run(bench.seller(standard_id, wrap=refusing)).with_status("untested")


def hollow(body):
    """Leave nothing of a place or a best match but its type."""
    holders = body if isinstance(body, list) else [body]
    for holder in holders:
        if isinstance(holder.get("place"), list):
            holder["place"] = [{"@type": "FieldedAddress"}]
        if "bestMatchGeographicAddress" in holder:
            holder["bestMatchGeographicAddress"] = {"@type": holder["submittedGeographicAddress"]["@type"]}
        holder.pop("alternateGeographicAddress", None)


@pytest.mark.slow
@pytest.mark.parametrize(("standard_id", "rows"), [("mef121", {"R8", "R16", "R17"}), ("mef122", {"R8", "R14", "R16"})])
def test_a_type_without_its_attributes_passes_no_row(bench, standard_id, rows):
    async def hollowed(request, inner):
        return edited(await inner(request), hollow)

    assert rows <= bench.run(bench.seller(standard_id, wrap=hollowed)).with_status("untested")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("standard_id", "quirks", "route", "row", "status"),
    [
        ("mplify121.1", ["never-defers"], "Validation/", "R42", "not-applicable"),
        ("mplify121.1", [], "Validation/", "R42", "untested"),
        ("mef121", [], "/geographicAddress/", "R20", "untested"),
    ],
)
def test_a_404_from_a_route_that_does_not_exist_passes_no_row(bench, standard_id, quirks, route, row, status):
    async def unrouted(request, inner):
        return await inner(replace(request, url=request.url.replace(route, "/gone/")))

    assert bench.run(bench.seller(standard_id, quirks=quirks, wrap=unrouted)).rows()[row]["status"] == status


def test_a_place_that_cannot_be_compared_does_not_pass_r9(bench):
    async def labels_only(request, inner):
        def change(body):
            if not isinstance(body, list):
                return
            for site in body:
                if "place" in site and "id" not in site["place"]:
                    site["place"] = {name: site["place"][name] for name in ("@type", "formattedAddressRepresentation")}

        return edited(await inner(request), change)

    target = bench.seller("mplify122.1", wrap=labels_only)
    target["standards"]["mplify122.1"] |= {
        kind: target["standards"]["mplify122.1"][kind][-1:] for kind in ("match", "noMatch", "tooMany")
    }
    outcome = bench.run(target)
    assert (outcome.code, outcome.rows()["R9"]["status"]) == (0, "manual")


def test_a_condition_that_never_arose_is_not_applicable(bench):
    rows = bench.run(bench.seller("mplify121.1"), "--only", "R6").rows()
    assert (rows["R6"]["status"], rows["R6"]["reason"]) == ("not-applicable", "No streetNrLastSuffix was used.")


@pytest.mark.slow
def test_t4_needs_the_list_too_and_t3_minds_only_the_optional_attribute(bench):
    async def empty_with_fields(request, inner):
        is_list = request.parts.path.endswith("Site") and "fields" in request.query
        return json_response(200, []) if is_list else await inner(request)

    assert "T4" in bench.run(bench.seller("tmf674b", wrap=empty_with_fields)).with_status("fail")
    assert "T3" in bench.run(bench.seller("tmf674b", quirks=["description-dropped"])).with_status("pass")


def test_what_a_refused_create_left_is_reported_and_removed(bench):
    target = bench.seller("tmf674b", quirks=["refused-site-stored"])
    outcome = bench.run(target, "--only", "E2")
    assert outcome.with_status("fail") == {"E2"} and "refused left the site" in str(outcome.report["notes"])
    methods = [request.method for request in bench.requests]
    assert methods.count("DELETE") == methods.count("POST")


def test_the_draft_test_plans_two_requests_are_sent_and_only_advised_on(bench):
    async def lenient(request, inner):
        has_an_address = b'submittedGeographicAddress": {' in request.body
        address = request.json["submittedGeographicAddress"] if has_an_address else {}
        is_untyped = "externalReferenceId" in address and "externalReferenceType" not in address
        return json_response(200, request.json) if "id" in address or is_untyped else await inner(request)

    outcome = bench.run(bench.seller("mef121", quirks=["fielded-only"], wrap=lenient))
    assert outcome.code == 0
    assert [advisory.partition(": ")[2] for advisory in sorted(outcome.advisories)] == [
        "it lacks a required attribute.",
        "it sets an attribute that only the Seller may set.",
    ]
