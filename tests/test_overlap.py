"""One target's APIs side by side, and deferred work that is waited for once. Order is asserted, and never time."""

import asyncio
import signal
import socket
import threading
from collections import Counter

import pytest
from harness import json_response
from test_manners import Gauge

from conformance import lanes
from conformance.target.model import Limits
from conformance.traffic.pacing import Pacer, Share

DEFERRING = ("mplify121.1", "mef87", "mef115")


def statuses(outcome):
    return {
        (each["id"], row["id"]): row["status"] for each in outcome.report["standards"] for row in each["requirements"]
    }


def sent_to(outcome, standard_id):
    requests = (each["request"] for each in outcome.entries if each["_lso"]["standard"] == standard_id)
    return [(each["method"], each["url"], each.get("postData")) for each in requests]


def is_create(request):
    defers = b'"instantSyncValidation": false' in request.body or b'Qualification": false' in request.body
    return request.method == "POST" and (defers or b'"instantSyncQuote": false' in request.body)


def test_the_rows_and_requests_are_those_of_a_run_that_takes_turns(bench):
    gauge, ids = Gauge(), ("mef121", "mef122", "mef116")
    target = bench.seller(*ids, quirks=["mef122:empty-place", "crashes-on-other-scripts"], wrap=gauge)
    together = bench.run(target | {"limits": {"concurrency": 3}}, fuzz=3)
    assert gauge.most == 3
    order = [each["_lso"]["standard"] for each in together.entries if each["_lso"]["intent"] == "scripted"]
    assert order.index("mef116") < len(order) - order[::-1].index("mef122")
    in_turn = bench.run(target, "--allure", "allure", fuzz=3, out="in-turn")
    assert statuses(together) == statuses(in_turn) and together.with_status("fail", "mef122")
    assert together.advisories == in_turn.advisories
    for each in ids:
        assert sent_to(together, each) == sent_to(in_turn, each)


def test_three_apis_wait_together_and_share_one_listener_port(bench):
    deferring, all_have = set(), asyncio.Event()

    async def until_all_have_deferred(request, inner):
        api = request.parts.path.split("/")[3]
        if is_create(request):
            deferring.add(api)
            if len(deferring) == len(DEFERRING):
                all_have.set()
        elif api in deferring and api != "quoteManagement":
            await all_have.wait()
        return await inner(request)

    with socket.create_server(("127.0.0.1", 0)) as free:
        listener = {"listener": {"bind": f"127.0.0.1:{free.getsockname()[1]}"}}
    target = bench.seller(*DEFERRING, wrap=until_all_have_deferred) | {"limits": {"concurrency": 60}}
    for entry in target["standards"].values():
        entry |= listener
    outcome = bench.run(target, "--only=UC7", "--only=UC9")
    heard = zip(DEFERRING, ("UC7", "UC9", "UC7"), strict=True)
    assert [outcome.rows(each)[row]["status"] for each, row in heard] == ["pass"] * 3
    assert outcome.report["cutShort"] is None


def test_an_api_that_dies_stops_no_other_lane_and_no_generated_request_follows(bench):
    async def losing_its_sites(request, inner):
        is_lost = "Site" in request.url and sum("Site" in each.url for each in bench.requests) > 2
        return json_response(502, {}) if is_lost else await inner(request)

    outcome = bench.run(bench.seller("mef122", "mef121", wrap=losing_its_sites))
    assert outcome.code == 3 and "4 requests in a row got no answer" in outcome.report["cutShort"]
    assert {"R15", "R19", "R20"} <= outcome.with_status("pass", "mef121")
    assert not any("awkward_text" in each["_lso"]["scenario"] for each in outcome.entries)


def test_an_interrupt_reaches_every_lane_and_each_cleans_up(bench):
    stuck, all_are = set(), threading.Event()

    async def stalling(request, inner):
        api = request.parts.path.split("/")[1]
        has_made = any(each.method == "POST" and each.parts.path.startswith(f"/{api}") for each in bench.requests[:-1])
        if has_made and not all_are.is_set() and (is_create(request) or request.url.endswith("/geographicSite")):
            stuck.add(api)
            if len(stuck) == 2:
                all_are.set()
            await asyncio.sleep(60)
        response = await inner(request)
        done[api, request.method, response.status] += 1
        return response

    done = Counter()
    target = bench.seller("mplify121.1", "tmf674b", wrap=stalling) | {"limits": {"concurrency": 30}}
    process = bench.start("run", bench.write(target), "--fuzz", 0)
    assert all_are.wait(60)
    outcome = bench.stop(process, signal.SIGINT)
    assert (outcome.code, outcome.report["cutShort"]) == (3, "it was interrupted") and "Traceback" not in outcome.text
    assert done["mefApi", "DELETE", 204] == sum(each.url.endswith("/hub") for each in bench.requests) > 0
    assert done["geographicSiteManagement", "DELETE", 204] == done["geographicSiteManagement", "POST", 201] > 0


@pytest.mark.parametrize("can_be_called_back", [True, False])
def test_every_validation_is_deferred_before_the_first_is_polled(bench, monkeypatch, can_be_called_back):
    monkeypatch.setattr("conformance.apis.lso.hub.is_loopback", lambda url: can_be_called_back)
    bench.run(bench.seller("mplify121.1"))
    steps = [is_create(each) for each in bench.requests if is_create(each) or "Validation/" in each.url]
    assert sum(steps) > 10 and steps == sorted(steps, reverse=True)


def test_an_unanswered_deferral_is_not_sent_again(bench):
    async def losing_one(request, inner):
        first = next(filter(is_create, bench.requests), None)
        return json_response(504, {}) if first and request.body == first.body else await inner(request)

    outcome = bench.run(bench.seller("mplify121.1", wrap=losing_one))
    assert set(Counter(each.body for each in bench.requests if is_create(each)).values()) == {1}
    assert outcome.code == 3 and not outcome.with_status("fail")


def test_a_deferred_path_that_is_down_spares_the_instant_one(bench):
    async def losing_all(request, inner):
        return json_response(504, {}) if is_create(request) else await inner(request)

    outcome = bench.run(bench.seller("mplify121.1", wrap=losing_all))
    assert (outcome.code, outcome.report["cutShort"], sum(map(is_create, bench.requests))) == (3, None, 2)
    assert "UC3" in outcome.with_status("pass") and "504" in outcome.rows()["UC2"]["reason"]


def test_a_site_is_deleted_before_those_that_it_refers_to(bench):
    referring = {}

    async def keeping_references_whole(request, inner):
        name = request.url.rpartition("/")[2]
        if request.method == "DELETE":
            if any(name in each for each in referring.values()):
                return json_response(409, {})
            await asyncio.sleep(0.02)
            referring.pop(name, None)
        response = await inner(request)
        if response.status == 201:
            referring[response.json["id"]] = [each["id"] for each in response.json.get("siteRelationship", ())]
        return response

    outcome = bench.run(bench.seller("tmf674b", wrap=keeping_references_whole))
    assert outcome.code == 0 and referring == {} and any(b"siteRelationship" in each.body for each in bench.requests)


def test_the_quotes_to_cancel_wait_together_at_a_slow_seller(bench, monkeypatch):
    monkeypatch.setattr("conformance.apis.quote.trials._RACE_SECONDS", 0)
    outcome = bench.run(bench.seller("mef115"), "--only=R53", "--only=UC5")
    steps = [is_create(each) for each in bench.requests if is_create(each) or each.url.endswith("/cancelQuote")]
    assert steps[:4] == [True, True, True, False]
    assert {"R53", "UC5"} <= outcome.with_status("pass")


def test_lanes_take_turns_only_where_they_wait_and_an_error_waits_for_the_others():
    steps = []

    def hurried():
        with lanes.hurrying(60):
            steps.append("hurried starts")
            lanes.pause(0.1)
            steps.append("hurried ends")

    def failing():
        steps.append("failing")
        raise ValueError("planted")

    def patient():
        while "failing" not in steps:
            lanes.pause(0.01)
        steps.append("patient")

    with pytest.raises(ValueError, match="planted"):
        lanes.side_by_side([patient, hurried, failing])
    assert steps[steps.index("hurried starts") + 1] == "hurried ends" and "patient" in steps


def test_a_second_interrupt_names_the_subscriptions_that_it_leaves(bench):
    deferring, removing = threading.Event(), threading.Event()

    async def stalling(request, inner):
        if is_create(request) or (deferring.is_set() and request.method == "DELETE"):
            (deferring if is_create(request) else removing).set()
            await asyncio.sleep(60)
        return await inner(request)

    process = bench.start("run", bench.write(bench.seller("mplify121.1", wrap=stalling)), "--fuzz", 0)
    assert deferring.wait(60)
    process.send_signal(signal.SIGINT)
    assert removing.wait(60)
    outcome = bench.stop(process, signal.SIGINT)
    assert outcome.code == 3 and "Left on the server: 2 subscriptions." in outcome.text


def test_a_lane_that_writes_goes_first_and_a_cancelled_wait_keeps_no_slot():
    async def take_turns():
        pacer, order, release = Pacer(Limits(concurrency=1), Share()), [], asyncio.Event()

        async def send(name, goes_first=False):
            async with pacer.turn(goes_first=goes_first):
                order.append(name)
                await release.wait()

        names = ("under way", "reads", "gives up", "creates", "reads again")
        tasks = [asyncio.create_task(send(name, name in ("gives up", "creates"))) for name in names]
        await asyncio.sleep(0)
        tasks[2].cancel()
        await asyncio.wait([tasks[2]])
        assert order == ["under way"]
        release.set()
        await asyncio.wait(tasks, timeout=10)
        return order

    assert asyncio.run(take_turns()) == ["under way", "creates", "reads", "reads again"]
