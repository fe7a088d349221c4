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
DEFERRABLE_FLAGS = (b'"instantSyncValidation": false', b'Qualification": false', b'"instantSyncQuote": false')


def statuses(outcome):
    """The status of every row, by standard and row."""
    standards = outcome.report["standards"]
    return {(standard["id"], row["id"]): row["status"] for standard in standards for row in standard["requirements"]}


def sent_to(outcome, standard_id):
    requests = [entry["request"] for entry in outcome.entries if entry["_lso"]["standard"] == standard_id]
    return [(request["method"], request["url"], request.get("postData")) for request in requests]


def is_deferrable(request):
    """Whether it creates a validation, a qualification or a quote that the Seller may defer."""
    return request.method == "POST" and any(flag in request.body for flag in DEFERRABLE_FLAGS)


def creates_and(requests, name, *, url_part):
    """In order, "create" for each deferrable request, and `name` for each whose URL has `url_part`."""
    steps = []
    for request in requests:
        if is_deferrable(request):
            steps.append("create")
        elif url_part in request.url:
            steps.append(name)
    return steps


@pytest.mark.slow
def test_the_rows_and_requests_are_those_of_a_run_without_lanes(bench):
    gauge = Gauge()
    standard_ids = ("mef121", "mef122", "mef116")
    target = bench.seller(*standard_ids, quirks=["mef122:empty-place", "crashes-on-other-scripts"], wrap=gauge)
    together = bench.run(target | {"limits": {"concurrency": 3}}, fuzz=3)
    assert gauge.most == 3
    order = [entry["_lso"]["standard"] for entry in together.entries if entry["_lso"]["intent"] == "scripted"]
    # The last API starts before the one before it has ended.
    assert "mef122" in order[order.index("mef116") :]
    # With Allure, scenarios run one at a time.
    serial = bench.run(target, "--allure", "allure", fuzz=3, out="serial")
    assert statuses(together) == statuses(serial) and together.with_status("fail", "mef122")
    assert together.advisories == serial.advisories
    for standard_id in standard_ids:
        assert sent_to(together, standard_id) == sent_to(serial, standard_id)


@pytest.mark.slow
def test_three_apis_wait_together_and_share_one_listener_port(bench):
    deferring = set()
    all_have_deferred = asyncio.Event()

    async def until_all_have_deferred(request, inner):
        api = request.parts.path.split("/")[3]
        if is_deferrable(request):
            deferring.add(api)
            if len(deferring) == len(DEFERRING):
                all_have_deferred.set()
        elif api in deferring and api != "quoteManagement":
            await all_have_deferred.wait()
        return await inner(request)

    with socket.create_server(("127.0.0.1", 0)) as free:
        listener = {"listener": {"bind": f"127.0.0.1:{free.getsockname()[1]}"}}
    target = bench.seller(*DEFERRING, wrap=until_all_have_deferred) | {"limits": {"concurrency": 60}}
    for entry in target["standards"].values():
        entry |= listener
    outcome = bench.run(target, "--only=UC7", "--only=UC9")
    rows_on_events = {"mplify121.1": "UC7", "mef87": "UC9", "mef115": "UC7"}
    for standard_id, row in rows_on_events.items():
        assert outcome.rows(standard_id)[row]["status"] == "pass"
    assert outcome.report["cutShort"] is None


def test_an_api_that_dies_stops_no_other_lane_and_no_generated_request_follows(bench):
    async def losing_its_sites(request, inner):
        site_requests = [sent for sent in bench.requests if "Site" in sent.url]
        if "Site" in request.url and len(site_requests) > 2:
            return json_response(502, {})
        return await inner(request)

    outcome = bench.run(bench.seller("mef122", "mef121", wrap=losing_its_sites))
    assert outcome.code == 3 and "4 requests in a row got no answer" in outcome.report["cutShort"]
    assert {"R15", "R19", "R20"} <= outcome.with_status("pass", "mef121")
    assert not any("awkward_text" in entry["_lso"]["scenario"] for entry in outcome.entries)


@pytest.mark.slow
def test_an_interrupt_reaches_every_lane_and_each_cleans_up(bench):
    stuck_apis = set()
    both_are_stuck = threading.Event()
    answered = Counter()

    async def stalling(request, inner):
        api = request.parts.path.split("/")[1]
        earlier_requests = bench.requests[:-1]
        has_posted = any(sent.method == "POST" and sent.parts.path.startswith(f"/{api}") for sent in earlier_requests)
        can_stall = is_deferrable(request) or request.url.endswith("/geographicSite")
        if has_posted and can_stall and not both_are_stuck.is_set():
            stuck_apis.add(api)
            if len(stuck_apis) == 2:
                both_are_stuck.set()
            await asyncio.sleep(60)
        response = await inner(request)
        answered[api, request.method, response.status] += 1
        return response

    target = bench.seller("mplify121.1", "tmf674b", wrap=stalling) | {"limits": {"concurrency": 30}}
    process = bench.start("run", bench.write(target), "--fuzz", 0)
    assert both_are_stuck.wait(60)
    outcome = bench.stop(process, signal.SIGINT)
    assert (outcome.code, outcome.report["cutShort"]) == (3, "it was interrupted")
    assert "Traceback" not in outcome.text
    subscriptions = [request for request in bench.requests if request.url.endswith("/hub")]
    assert answered["mefApi", "DELETE", 204] == len(subscriptions) > 0
    sites_created = answered["geographicSiteManagement", "POST", 201]
    assert answered["geographicSiteManagement", "DELETE", 204] == sites_created > 0


@pytest.mark.slow
@pytest.mark.parametrize("can_be_called_back", [True, False])
def test_every_validation_is_deferred_before_the_first_is_polled(bench, monkeypatch, can_be_called_back):
    monkeypatch.setattr("conformance.apis.lso.hub.is_loopback", lambda url: can_be_called_back)
    bench.run(bench.seller("mplify121.1"))
    steps = creates_and(bench.requests, "poll", url_part="Validation/")
    creates = steps.count("create")
    assert creates > 10
    assert "poll" not in steps[:creates]


@pytest.mark.slow
def test_an_unanswered_deferral_is_not_sent_again(bench):
    async def losing_one(request, inner):
        first = next(filter(is_deferrable, bench.requests), None)
        if first and request.body == first.body:
            return json_response(504, {})
        return await inner(request)

    outcome = bench.run(bench.seller("mplify121.1", wrap=losing_one))
    times_sent = Counter(request.body for request in bench.requests if is_deferrable(request))
    assert set(times_sent.values()) == {1}
    assert outcome.code == 3 and not outcome.with_status("fail")


def test_a_deferred_path_that_is_down_spares_the_instant_one(bench):
    async def losing_all(request, inner):
        return json_response(504, {}) if is_deferrable(request) else await inner(request)

    outcome = bench.run(bench.seller("mplify121.1", wrap=losing_all))
    deferrable = [request for request in bench.requests if is_deferrable(request)]
    assert (outcome.code, outcome.report["cutShort"], len(deferrable)) == (3, None, 2)
    assert "UC3" in outcome.with_status("pass") and "504" in outcome.rows()["UC2"]["reason"]


def test_a_site_is_deleted_before_those_that_it_refers_to(bench):
    references_by_site = {}

    async def keeping_references_whole(request, inner):
        site_id = request.url.rpartition("/")[2]
        if request.method == "DELETE":
            if any(site_id in references for references in references_by_site.values()):
                return json_response(409, {})
            await asyncio.sleep(0.02)
            references_by_site.pop(site_id, None)
        response = await inner(request)
        if response.status == 201:
            site = response.json
            references_by_site[site["id"]] = [related["id"] for related in site.get("siteRelationship", ())]
        return response

    outcome = bench.run(bench.seller("tmf674b", wrap=keeping_references_whole))
    assert outcome.code == 0
    assert references_by_site == {}
    assert any(b"siteRelationship" in request.body for request in bench.requests)


def test_the_quotes_to_cancel_wait_together_at_a_slow_seller(bench, monkeypatch):
    monkeypatch.setattr("conformance.apis.quote.trials._RACE_SECONDS", 0)
    outcome = bench.run(bench.seller("mef115"), "--only=R53", "--only=UC5")
    steps = creates_and(bench.requests, "cancel", url_part="/cancelQuote")
    assert steps[:4] == ["create", "create", "create", "cancel"]
    assert {"R53", "UC5"} <= outcome.with_status("pass")


def test_lanes_switch_only_where_they_wait_and_an_error_waits_for_the_others():
    steps = []

    def hurried():
        with lanes.running_alone(60):
            steps.append("hurried starts")
            lanes.pause(0.1)
            steps.append("hurried ends")

    def failing():
        steps.append("failing")
        raise ValueError("planted")

    def polling():
        while "failing" not in steps:
            lanes.pause(0.01)
        steps.append("polling")

    with pytest.raises(ValueError, match="planted"):
        lanes.side_by_side([polling, hurried, failing])
    assert steps[steps.index("hurried starts") + 1] == "hurried ends" and "polling" in steps


def test_a_second_interrupt_names_the_subscriptions_that_it_leaves(bench):
    deferring = threading.Event()
    removing = threading.Event()

    async def stalling(request, inner):
        if is_deferrable(request):
            deferring.set()
            await asyncio.sleep(60)
        elif deferring.is_set() and request.method == "DELETE":
            removing.set()
            await asyncio.sleep(60)
        return await inner(request)

    process = bench.start("run", bench.write(bench.seller("mplify121.1", wrap=stalling)), "--fuzz", 0)
    assert deferring.wait(60)
    process.send_signal(signal.SIGINT)
    assert removing.wait(60)
    outcome = bench.stop(process, signal.SIGINT)
    assert outcome.code == 3 and "Left on the server: 2 subscriptions." in outcome.text


def test_a_lane_that_writes_goes_first_and_a_cancelled_wait_keeps_no_slot():
    async def order_of_sending():
        pacer = Pacer(Limits(concurrency=1), Share())
        release = asyncio.Event()
        order = []

        async def send(name, goes_first):
            async with pacer.slot(goes_first=goes_first):
                order.append(name)
                await release.wait()

        goes_first = {"under way": False, "reads": False, "gives up": True, "creates": True, "reads again": False}
        tasks = {name: asyncio.create_task(send(name, goes_first[name])) for name in goes_first}
        await asyncio.sleep(0)
        tasks["gives up"].cancel()
        await asyncio.wait([tasks["gives up"]])
        assert order == ["under way"]
        release.set()
        await asyncio.wait(tasks.values(), timeout=10)
        return order

    assert asyncio.run(order_of_sending()) == ["under way", "creates", "reads", "reads again"]
