"""Long waits, passing errors and unclear writes, and that none of our own limits decides a verdict."""

import asyncio
import copy
import itertools
import json
from collections import Counter

import pytest
from gateways import Books, SlowDesk, kind_of_write
from harness import json_response

from conformance.apis.lso import listener
from conformance.apis.lso.poll_schedule import Schedule
from conformance.target.model import Limits
from conformance.traffic import wire
from conformance.traffic.exchange import Response
from conformance.traffic.pacing import Pacer, Share
from conformance.traffic.server import serving

DAY = 86_400


def polls_in(seconds, *, is_race):
    schedule = Schedule(is_race=is_race)
    times = [0.0]
    while times[-1] < seconds:
        next_poll = schedule.next_poll(times[-1])
        times.append(next_poll.due_at)
        if next_poll.is_spot_check:
            schedule.spot_check_is_done(has_finished=False)
        else:
            schedule.round_is_done()
    return times


@pytest.mark.parametrize("is_race", [False, True])
def test_polls_back_off_and_a_change_is_seen_within_a_quarter_of_the_time_waited(is_race):
    times = polls_in(DAY, is_race=is_race)
    assert len(times) < 180  # Events may prompt 20 more.
    assert all(later - earlier <= max(0.6, earlier / 4) * 1.001 for earlier, later in itertools.pairwise(times))


@pytest.mark.parametrize("standard_id", ["mef87", pytest.param("mef115", marks=pytest.mark.slow)])
def test_a_days_wait_costs_under_200_polls_and_keeps_no_unchanged_answer(bench, fast_clock, standard_id):
    desk = SlowDesk()
    target = bench.seller(standard_id, wrap=desk)
    target["standards"][standard_id]["deferredTimeout"] = DAY
    outcome = bench.run(target, "--only", "UC7" if standard_id == "mef115" else "UC8")
    assert fast_clock.skipped > DAY - 600 and 30 < max(desk.polls.values()) < 200
    kept = Counter(entry["request"]["url"] for entry in outcome.entries if entry["request"]["method"] == "GET")
    assert max(kept.values()) < 8
    assert (outcome.code, outcome.report["cutShort"], outcome.with_status("fail")) == (3, None, set())
    assert desk.callbacks() == [] and not outcome.report["suspended"]


def test_an_event_prompts_a_poll(bench, monkeypatch):
    monkeypatch.setattr("conformance.apis.lso.poll_schedule._FIRST_PAUSE", 3600)
    monkeypatch.setattr("conformance.apis.lso.poll_schedule.MAX_PAUSE", 3600)
    monkeypatch.setattr("conformance.apis.lso.poll_schedule._LEAST_SPOT_CHECK_INTERVAL", 3600)
    monkeypatch.setattr("conformance.apis.address_v8.seller.STEP_SECONDS", 0.5)
    target = bench.seller("mplify121.1") | {"limits": {"deferrals": 3}}
    target["standards"]["mplify121.1"]["deferredTimeout"] = 100
    outcome = bench.run(target, "--only", "R53")
    assert "R53" in outcome.with_status("pass") and outcome.report["seconds"] < 100  # No poll was scheduled before.


@pytest.mark.parametrize(
    "failure", [Response(status=502), json_response(500, {"code": "internalError", "reason": "x"})]
)
def test_a_poll_that_fails_now_and_then_does_not_end_the_wait(bench, fast_clock, failure):
    desk = SlowDesk()
    polls = itertools.count(1)

    async def flaky(request, seller):
        if request.method == "GET" and request.parts.path.rpartition("/")[2] in desk.polls:
            number = next(polls)
            desk.is_released = number > 20
            if number in (2, 3, 4, 12):
                return failure
        return await desk(request, seller)

    outcome = bench.run(bench.seller("mef87", wrap=flaky) | {"limits": {"deferrals": 3}}, "--only", "UC8")
    assert "UC8" in outcome.with_status("pass") and not outcome.with_status("fail")


def busy():
    return json_response(503, {}, Retry_After="0")


@pytest.mark.parametrize("standard_id", ["mef87", "mef115"])
def test_creates_behind_a_gateway_that_then_says_503_are_found_and_counted(bench, standard_id):
    books = Books()

    async def gateway(request, seller):
        response = await books(request, seller)
        return busy() if kind_of_write(request) == "create" else response

    outcome = bench.run(bench.seller(standard_id, wrap=gateway) | {"limits": {"creates": 8}}, "--only", "UC7")
    made = len(books.made("create"))
    assert 0 < made <= 8 and books.repeated_writes() == [] and books.open_quotes() == []
    assert len([note for note in outcome.report["notes"] if "remains on the server" in note]) == made
    assert "perhaps" not in outcome.text and not outcome.with_status("fail")
    # The HAR file has only what came, and the answer to a create was never seen.
    creates = [
        entry for entry in outcome.entries if "externalId" in entry["request"].get("postData", {}).get("text", "")
    ]
    assert {entry["response"]["status"] for entry in creates} == {503}


@pytest.mark.slow
def test_a_create_that_a_busy_seller_turned_away_is_sent_again(bench):
    books = Books()
    creates = itertools.count(1)

    async def throttling(request, seller):
        if kind_of_write(request) == "create" and next(creates) in (2, 9):
            return busy()
        return await books(request, seller)

    outcome = bench.run(bench.seller("mef87", wrap=throttling))
    assert (outcome.code, books.repeated_writes()) == (0, [])


@pytest.mark.slow
def test_one_error_of_the_token_server_costs_nothing(bench):
    tokens = itertools.count(1)

    def token_server(handler):
        number = next(tokens)
        token = {"access_token": f"token-number-{number}", "token_type": "Bearer", "expires_in": 1}
        handler.answer(*((500, b"{}") if number == 2 else (200, json.dumps(token).encode())))

    books = Books()
    auth = {"type": "oauth2", "tokenUrl": bench.raw_server(token_server), "clientId": "us", "clientSecret": "hush-hush"}
    outcome = bench.run(bench.seller("mef115", wrap=books) | {"auth": auth})
    assert next(tokens) > 3 and (outcome.code, books.callbacks(), books.open_quotes()) == (0, [], [])


def test_a_row_whose_request_a_limit_withheld_is_untested(bench):
    outcome = bench.run(bench.seller("mef115", quirks=["never-an-alternate"]) | {"limits": {"creates": 12}})
    row = outcome.rows()["R41"]
    assert outcome.code == 3 and row["status"] == "untested" and "`limits.creates` (12)" in row["reason"]


def test_no_limit_blocks_clean_up(bench, monkeypatch):
    monkeypatch.setattr(wire, "MAX_KEPT_BYTES", 100_000)
    monkeypatch.setattr(wire, "_COPIES_OF_A_CREATE", 0)
    books = Books()
    outcome = bench.run(bench.seller("mef115", wrap=books))
    assert "more than the limit" in outcome.report["cutShort"] and books.made("create")
    assert (books.callbacks(), books.open_quotes()) == ([], [])


@pytest.mark.slow
def test_an_event_that_the_listener_dropped_shows_nothing(bench, monkeypatch):
    monkeypatch.setattr(listener, "MAX_EVENT_BYTES", 10)
    outcome = bench.run(bench.seller("mef87"), "--only", "R45")
    assert not outcome.with_status("fail") and "too large for our listener" in outcome.rows()["R45"]["reason"]


@pytest.mark.slow
def test_an_event_that_the_port_refused_unread_shows_nothing(bench, monkeypatch):
    def refusing_every_body(handler, host, port, on_refusal):
        async def refuse(request):
            on_refusal("The body is larger than the limit.")
            return Response(status=413)

        return serving(refuse, host, port)

    monkeypatch.setattr(listener, "serving", refusing_every_body)
    outcome = bench.run(bench.seller("mef87"), "--only", "R45")
    assert not outcome.with_status("fail") and "too large for our listener" in outcome.rows()["R45"]["reason"]


@pytest.mark.slow
@pytest.mark.parametrize("items", [40, 200])
def test_a_quote_of_many_items_gets_a_verdict(bench, items):
    target = bench.seller("mef115")
    entry = target["standards"]["mef115"]
    firm = next(case for case in entry["match"] if case["buyerRequestedQuoteLevel"] == "firm")
    item = {name: value for name, value in firm["quoteItem"][0].items() if name != "quoteItemRelationship"}
    budgetary = [case for case in entry["match"] if case["buyerRequestedQuoteLevel"] != "firm"]
    wide = firm | {"quoteItem": [copy.deepcopy(item) | {"id": str(number)} for number in range(items)]}
    entry["match"] = [wide, *budgetary]
    outcome = bench.run(target)
    assert (outcome.code, outcome.report["cutShort"]) == (0, None), outcome.text


def test_after_a_pause_the_throttled_request_goes_first():
    pacer = Pacer(Limits(), Share())
    started = []

    async def send(name, is_retry):
        await pacer.wait(is_retry=is_retry)
        started.append(name)

    async def send_all():
        pacer.hold_back(0.2)
        await asyncio.gather(send("first in line", False), send("throttled", True), send("last in line", False))

    asyncio.run(send_all())
    assert started[0] == "throttled"
