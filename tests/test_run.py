"""`run` and `demo`: verdicts, and never a pass for what was not examined."""

import json
import socket
from dataclasses import replace

import pytest
from harness import CORK, edited, json_response

from conformance.catalogue import standard, standard_ids
from conformance.traffic.exchange import Response


@pytest.mark.slow
@pytest.mark.parametrize("interface", ["sonata", "cantata"])
def test_the_demo_is_conformant_in_every_standard_and_both_v8_modes(bench, interface):
    outcome = bench.cli("demo", "--interface", interface, "--seed", 1, "--fuzz", 3)
    assert outcome.code == 0 and outcome.advisories == []
    assert [each["id"] for each in outcome.report["standards"]] == standard_ids()
    for name in standard_ids():
        assert list(outcome.rows(name)) == list(standard(name).rows)
        assert not outcome.with_status("untested", name) | outcome.with_status("fail", name)
        assert all(outcome.rows(name)[row]["examined"] for row in outcome.with_status("pass", name))
    assert all(
        f"/{'sonata' if interface == 'cantata' else 'cantata'}/" not in entry["request"]["url"]
        for entry in outcome.entries
    )
    immediate = replace(outcome, folder=outcome.folder / "immediate")
    deferred_rows = {"R23", "R30", "R35", "R41", "R47", "R50", "R51", "R52", "R53", "R54", "UC2", "UC6", "UC7"}
    assert deferred_rows <= outcome.with_status("pass", "mplify121.1") & immediate.with_status(
        "not-applicable", "mplify121.1"
    )
    assert "R48" in immediate.with_status("pass", "mplify121.1") and "R16" in immediate.with_status("pass", "mef87")
    assert not any(immediate.with_status("untested", each["id"]) for each in immediate.report["standards"])


def test_without_test_data_it_says_which_case_unlocks_which_row(bench):
    outcome = bench.run(bench.seller("mef121") | {"standards": {"mef121": None}})
    assert (outcome.code, outcome.report["verdict"]) == (3, "incomplete")
    rows = outcome.rows()
    assert rows["R20"]["status"] == "pass"
    for row, case in {
        "R16": "match",
        "R17": "match",
        "R18": "noMatch",
        "R19": "tooMany",
        "D7": "partial",
        "UC1": "match",
        "UC2": "match",
    }.items():
        assert rows[row]["status"] == "untested" and f"`{case}`" in rows[row]["reason"]


@pytest.mark.slow
def test_with_only_a_url_it_tests_the_apis_that_answer(bench):
    async def no_v8(request, inner):
        return Response(status=404) if "/v8/" in request.url else await inner(request)

    outcome = bench.run({"url": bench.seller(wrap=no_v8)["url"]})
    assert outcome.code == 3
    assert [each["id"] for each in outcome.report["standards"]] == ["mef121", "mef122", "tmf674b", "mef87", "mef116"]
    assert "E1" in outcome.with_status("pass", "tmf674b")


NOT_THE_API = {
    "a plain 404": Response(status=404, body=b"Not Found"),
    "the standard's 404 on every path": json_response(404, {"code": "notFound", "reason": "No route"}),
    "a web page": Response(status=200, headers=(("Content-Type", "text/html"),), body=b"<html>Log in</html>"),
    "401": json_response(401, {"message": "Unauthorized"}),
    "403": json_response(403, {"message": "Forbidden"}),
    "502": Response(status=502, body=b"Bad Gateway"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NOT_THE_API, "nothing listens"])
def test_a_wrong_url_is_incomplete_and_no_evidence(bench, name):
    async def always(request, inner):
        return NOT_THE_API[name]

    target = bench.seller(wrap=always)
    outcome = bench.run(target if name in NOT_THE_API else target | {"url": bench.closed_port()})
    assert outcome.code == 3 and "Check `" in outcome.text
    assert {row["status"] for each in outcome.report["standards"] for row in each["requirements"]} <= {
        "untested",
        "not-applicable",
        "manual",
    }
    assert not [
        request
        for request in bench.requests
        if "/geographicSiteManagement/v1/" in request.url and request.method != "GET"
    ]


def test_a_seller_that_answers_404_to_every_site_query_is_not_excused(bench):
    async def nothing_found(request, inner):
        return (
            json_response(404, {"code": "notFound", "reason": "x"})
            if "/geographicSite" in request.url.split("/v7")[1]
            else Response(status=404)
        )

    assert "UC3" in bench.run(bench.seller("mef122", wrap=nothing_found)).with_status("fail")


@pytest.mark.slow
def test_base_path_replaces_the_standards_own(bench):
    async def moved(request, inner):
        return await inner(
            replace(request, url=request.url.replace("/v1/address", standard("mef121").base_paths["sonata"][0]))
        )

    target = bench.seller("mef121", wrap=moved) | {"buyerId": "buyer 7", "sellerId": "s&1"}
    target["standards"]["mef121"]["basePath"] = "v1/address/"
    assert bench.run(target).code == 0
    assert all(
        "/v1/address/geo" in each.url and each.query == {"buyerId": "buyer 7", "sellerId": "s&1"}
        for each in bench.requests
    )


@pytest.mark.slow
def test_cantata_site_v8_is_found_at_the_official_files_path(bench):
    async def only_v8(request, inner):
        return await inner(replace(request, url=request.url.replace("/v2/", "/v0/").replace("/v8/", "/v2/")))

    outcome = bench.run(bench.seller("mplify122.1", wrap=only_v8, interface="cantata"))
    assert outcome.code == 0 and "/v8, as the official file has it" in outcome.text


def test_only_leaves_the_other_rows_untested(bench):
    outcome = bench.run(bench.seller("mef121"), "--only", "R20")
    assert outcome.code == 3 and len(bench.requests) < 25
    assert (
        outcome.rows()["R20"]["status"] == "pass"
        and outcome.rows()["R19"]["reason"] == "No selected scenario examines it."
    )
    assert bench.run(bench.seller("mef121"), "--only", "R99").code == 2


@pytest.mark.slow
@pytest.mark.parametrize("quirk", ["mef121:validation-status", "mef121:accepts-invalid-requests"])
def test_strict_counts_should_rows_and_advisories(bench, quirk):
    target = bench.seller("mef121", quirks=[quirk])
    assert (bench.run(target).code, bench.run(target, "--strict").code) == (0, 1)


def test_options_that_a_seller_does_not_offer_cost_nothing(bench):
    target = bench.seller("mef121", "mplify122.1", quirks=["no-ids", "fielded-only", "no-retrieval"])
    target["standards"]["mef121"] |= {"tooMany": [], "hasThreshold": False}
    outcome = bench.run(target)
    assert outcome.code == 0
    assert {"R17", "R19", "R21", "UC2", "D4", "O1"} <= outcome.with_status("not-applicable", "mef121")
    assert {"UC5", "R17", "R19"} <= outcome.with_status("not-applicable", "mplify122.1")


def test_one_unanswered_case_blocks_its_row(bench):
    async def no_labels(request, inner):
        return Response(status=504) if b"CORKIE05" in request.body else await inner(request)

    outcome = bench.run(bench.seller("mef121", wrap=no_labels), "--only", "UC1")
    assert outcome.code == 3 and "504" in outcome.rows()["UC1"]["reason"]


@pytest.mark.slow
def test_an_agreed_extra_type_is_checked_by_its_schema(bench):
    grid = {"@type": "GridSquare", "square": "W67", "size": 100}
    size = 100

    async def knows_grids(request, inner):
        if b"GridSquare" not in request.body:
            return await inner(request)
        return json_response(
            200, request.json | {"validationResult": "success", "bestMatchGeographicAddress": grid | {"size": size}}
        )

    target = bench.seller("mef121", wrap=knows_grids)
    target["standards"]["mef121"]["match"].append(grid)
    assert bench.run(target).code == 2
    bench.write(
        {"required": ["square"], "properties": {"square": {"type": "string"}, "size": {"type": "integer"}}}, "grid.json"
    )
    target["agreed"] = {"addressTypes": {"GridSquare": "grid.json"}}
    assert bench.run(target, fuzz=3).code == 0
    assert not bench.cli("audit", "reports/traffic.har", "--standard", "mef121").rows()["R10"]["failed"]
    size = "large"
    assert bench.run(target).rows()["R10"]["evidence"][0]["pointer"] == "/bestMatchGeographicAddress/size"


def test_a_point_that_is_snapped_to_its_building_keeps_its_id(bench):
    async def reflecting(request, inner):
        response = await inner(request)
        if b"bestMatch" not in response.body:
            return response
        sent = request.json["submittedGeographicAddress"]
        return edited(response, lambda body: body["bestMatchGeographicAddress"].update(sent))

    assert bench.run(bench.seller("mef121", wrap=reflecting)).rows()["R21"]["status"] == "pass"


HINTS = {
    "booleans-as-strings": ("R10", "guide's examples are wrong"),
    "validation-status": ("D6", "`validationStatus`"),
    "422-is-an-object": ("R10", "list of errors"),
    "framework-404": ("R10", "default error body"),
    "201-for-200": ("R10", "not 201"),
    "null-for-absent": ("R10", "Leave out"),
    "misspelt-attribute": ("R6", "`streetname`"),
}


@pytest.mark.slow
def test_messages_know_the_common_mistakes(bench):
    for fault, (row, words) in HINTS.items():
        outcome = bench.run(
            bench.seller("mef121", quirks=[f"mef121:{fault}"]), "--only", "UC1", "--only", "UC2", "--only", "R19"
        )
        assert words in outcome.rows()[row]["reason"] and words in outcome.text


@pytest.mark.slow
def test_the_buyers_path_finds_what_does_not_add_up(bench):
    async def disagreeing(request, inner):
        response = await inner(request)
        return replace(
            response,
            body=response.body.replace(b'"hasPublicSite": true', b'"hasPublicSite": false').replace(
                b'"hasPublicSite": "true"', b'"hasPublicSite": "false"'
            ),
        )

    outcome = bench.run(bench.seller("mef121", "mef122", "mplify121.1", "mplify122.1", wrap=disagreeing))
    assert outcome.code == 0
    assert [(each["standard"], "hasPublicSite" in each["message"]) for each in outcome.report["advisories"]] == [
        ("mef122", True),
        ("mplify122.1", True),
    ]


WEAKNESSES = {
    "refuses an id that the Address API gave out": ("formatted", lambda response: Response(status=405)),
    "refers only to other addresses": (
        "formatted",
        lambda response: json_response(200, [{"id": "s", "place": [{"@type": "GeographicAddressRef", "id": "x"}]}]),
    ),
    "cannot be retrieved": ("/geographicSite/site", lambda response: Response(status=405)),
    "the Address API does not have": (
        "formatted",
        lambda response: replace(response, body=response.body.replace(b"ie/cork", b"gone")),
    ),
    "own place does not find it": ("streetName=Harbour", lambda response: json_response(200, [])),
    "looks like a misspelt one": (
        "formatted",
        lambda response: replace(response, body=response.body.replace(b"companyName", b"companyNane")),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("words", WEAKNESSES)
def test_each_further_advisory_can_arise(bench, words):
    in_url, change = WEAKNESSES[words]

    async def weak(request, inner):
        response = await inner(request)
        return change(response) if "SiteManagement" in request.url and in_url in request.url else response

    assert any(words in message for message in bench.run(bench.seller("mef121", "mef122", wrap=weak)).advisories)


def test_refusing_everything_does_not_pass_the_rows_that_ask_for_a_refusal(bench):
    async def no_creates(request, inner):
        return Response(status=405) if request.method == "POST" else await inner(request)

    assert {"E2", "E3"} <= bench.run(bench.seller("tmf674b", wrap=no_creates)).with_status("untested")
    assert {"E2", "E3"} <= bench.run(bench.seller("tmf674b"), "--only", "E2", "--only", "E3").with_status("pass")
    broken = bench.run(bench.seller("mplify121.1", quirks=["mplify121.1:server-error"]))
    assert {"R27", "R39"} <= broken.with_status("untested")


@pytest.mark.slow
def test_tmf_sends_only_gets_unless_writes_are_allowed(bench):
    outcome = bench.run(bench.seller("tmf674b") | {"standards": ["tmf674b"]}, fuzz=3)
    assert {request.method for request in bench.requests} == {"GET"}
    assert outcome.with_status("pass") == {"E1", "N2", "N3", "N4", "T1", "T4", "T5"}
    assert outcome.code == 3 and "allowWrites" in outcome.rows()["N1"]["reason"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("quirk", "rows"),
    [
        ("holds-malformed-sites", {"T1", "T5"}),
        ("status-filter-ignored", {"N2"}),
        ("address.id-filter-ignored", {"N2"}),
        ("retrieval-ignores-fields", {"N3", "T4"}),
        ("list-ignores-fields", {"N4", "T4"}),
        ("pages-unasked", set()),
    ],
)
def test_without_writes_tmf_judges_the_sites_that_are_there(bench, quirk, rows):
    assert bench.run(bench.seller("tmf674b", quirks=[quirk]) | {"standards": ["tmf674b"]}).with_status("fail") == rows


@pytest.mark.slow
@pytest.mark.parametrize("quirks", [[], ["no-delete", "checks-address-references"]])
def test_tmf_runs_twice_and_lists_what_remains(bench, quirks):
    target = bench.seller("tmf674b", quirks=quirks)
    first, second = bench.run(target, out="first"), bench.run(target, out="second")
    assert (first.code, second.code) == (0, 0)
    made = [entry for entry in second.entries if entry["response"]["status"] == 201]
    deleted = [entry for entry in second.entries if entry["response"]["status"] == 204]
    assert len(second.report["notes"]) == len(made) - len(deleted) == (len(made) if quirks else 0)


def test_tmf_never_deletes_a_site_that_is_not_its_own(bench):
    async def names_another(request, inner):
        return json_response(201, {"id": "site-lodz-1"}) if request.method == "POST" else await inner(request)

    assert bench.run(bench.seller("tmf674b", wrap=names_another), "--only", "N1").code == 1
    assert "DELETE" not in {request.method for request in bench.requests}


def test_a_remote_seller_needs_a_listener_url(bench, monkeypatch):
    monkeypatch.setattr("conformance.apis.lso.hub.is_loopback", lambda url: False)
    target = bench.seller("mplify121.1")
    outcome = bench.run(target, "--only", "UC7")
    assert "listener.url" in outcome.rows()["R51"]["reason"] and "R51" in outcome.with_status("untested")
    assert not [request for request in bench.requests if "/hub" in request.url]
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    target["standards"]["mplify121.1"]["listener"] = {
        "bind": f"127.0.0.1:{port}",
        "url": f"http://localhost:{port}/lab/",
    }
    assert "R51" in bench.run(target, "--only", "UC7").with_status("pass")
    callbacks = [json.loads(request.body)["callback"] for request in bench.requests if request.url.endswith("/hub")]
    assert all(each.startswith(f"http://localhost:{port}/lab/") for each in callbacks)
    assert len(callbacks) == len({request.url for request in bench.requests if request.method == "DELETE"})


@pytest.mark.slow
def test_a_dry_run_lists_requests_and_sends_none(bench):
    target = bench.seller() | {"auth": {"type": "bearer", "token": "not-to-be-shown"}}
    outcome = bench.run(target, "--dry-run", fuzz=2)
    assert outcome.code == 0 and not bench.requests and not outcome.folder.exists()
    assert outcome.text.count("[mef121, generated]") > 100
    assert f"POST {target['url']}/geographicSiteManagement/v1/geographicSite" in outcome.text
    assert CORK["streetName"] in outcome.text and "not-to-be-shown" not in outcome.text
