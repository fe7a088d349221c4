"""Never harming a partner. Only lower bounds on time are asserted, which a slow machine cannot break."""

import asyncio
import time
from datetime import datetime
from email.utils import formatdate

import pytest
from harness import json_response

from conformance.traffic.exchange import Response


class Gauge:
    def __init__(self):
        self.in_flight = self.most = 0
        self.times = []

    async def __call__(self, request, inner):
        self.times.append(time.time())
        self.in_flight += 1
        self.most = max(self.most, self.in_flight)
        await asyncio.sleep(0.01)
        self.in_flight -= 1
        return await inner(request)


def assert_rate_kept(entries, rate):
    starts = [datetime.fromisoformat(entry["startedDateTime"]).timestamp() for entry in entries]
    assert len(starts) > rate
    # The first request may start late in its slot, on a busy machine by several slots.
    assert max(starts) - min(starts) >= 0.9 * (len(starts) - 4) / rate


@pytest.mark.slow
def test_concurrency_rate_and_user_agent(bench):
    gauge = Gauge()
    assert bench.run(bench.seller("mef122", wrap=gauge) | {"limits": {"concurrency": 2}}).code == 0
    assert gauge.most == 2
    assert all(request.header("user-agent").startswith("lso-conformance/") for request in bench.requests)
    assert_rate_kept(bench.run(bench.seller("mef122") | {"limits": {"rate": 40}}).entries, 40)


@pytest.mark.slow
def test_the_limits_hold_across_workers(bench):
    gauge = Gauge()
    target = bench.seller("mef122", wrap=gauge) | {"limits": {"rate": 30, "concurrency": 1}}
    outcome = bench.pytest(target, "-n", 2, "--lso-fuzz", 0)
    assert (outcome.code, gauge.most) == (0, 1)
    assert_rate_kept(outcome.entries, 30)


@pytest.mark.slow
@pytest.mark.parametrize(("status", "as_date"), [(429, False), (503, True)])
def test_retry_after_is_honoured_and_not_held_against_the_seller(bench, status, as_date):
    times = []

    async def busy_once(request, inner):
        times.append(time.time())
        if len(times) == 3:
            return json_response(
                status, b"busy", Retry_After=formatdate(time.time() + 2, usegmt=True) if as_date else "1"
            )
        return await inner(request)

    outcome = bench.run(bench.seller("mef122", wrap=busy_once) | {"limits": {"concurrency": 1}})
    assert (outcome.code, outcome.advisories) == (0, [])
    assert times[3] - times[2] >= 0.95 and bench.requests[3].url == bench.requests[2].url


@pytest.mark.slow
@pytest.mark.parametrize("pause", ["0", "86400"])
def test_a_seller_that_stays_busy_is_incomplete(bench, pause):
    async def busy_after_a_while(request, inner):
        return await inner(request) if len(bench.requests) < 6 else json_response(429, {}, Retry_After=pause)

    outcome = bench.run(bench.seller("mef121", wrap=busy_after_a_while))
    assert outcome.code == 3 and not outcome.with_status("fail") and len(bench.requests) < 60


@pytest.mark.parametrize("outcome_of_create", ["hangs", 502, 503])
def test_a_create_is_not_repeated_after_an_unclear_outcome(bench, outcome_of_create):
    async def unclear(request, inner):
        response = await inner(request)
        if request.method != "POST":
            return response
        await asyncio.sleep(1.2 if outcome_of_create == "hangs" else 0)
        return response if outcome_of_create == "hangs" else Response(status=outcome_of_create)

    outcome = bench.run(bench.seller("tmf674b", wrap=unclear) | {"limits": {"timeout": 1}}, "--only", "N1")
    assert [request.method for request in bench.requests].count("POST") == 1
    assert outcome.code == 3 and "N1" in outcome.with_status("untested")
    assert bench.requests[-1].method == "DELETE" and "remain" not in outcome.text
