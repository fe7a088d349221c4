"""A 401 or 403 to our credentials, at any point of a run."""

from collections import Counter
from urllib.parse import unquote

import pytest
from harness import Response, json_response
from test_access import TokenServer

FORBIDDEN = json_response(403, {"code": "accessDenied", "reason": "No"})
BEARER = {"auth": {"type": "bearer", "token": "a-real-token-0123456789"}}
API_KEY = {"headers": {"X-Api-Key": "a-real-key-0123456789"}}
LAST = "last"
"""Stands for the number of the last request of a run."""


def is_ours(request):
    """Whether the request has the target's real key or token, or one from the token server."""
    has_fixed_credential = any("a-real-" in value for _, value in request.headers)
    return has_fixed_credential or "access-" in (request.header("authorization") or "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "status", "refused_from"),
    [
        ("none", 403, 31),
        ("key", 403, 3),
        ("bearer", 401, 60),
        ("oauth2", 403, 31),
        ("none", 403, LAST),
        ("oauth2", 401, LAST),
    ],
)
def test_access_that_is_lost_stops_the_run(bench, kind, status, refused_from):
    tokens = TokenServer(bench)
    first_refused = float("inf")

    async def gateway(request, inner):
        if len(bench.requests) >= first_refused:
            return json_response(status, {"code": "accessDenied", "reason": "Quota"})
        if kind == "none" or is_ours(request):
            return await inner(request)
        return json_response(401, {"code": "missingCredentials", "reason": "x"})

    access = {"none": {}, "key": API_KEY, "bearer": BEARER, "oauth2": {"auth": tokens.auth}}[kind]
    target = bench.seller("mef122", wrap=gateway) | access
    if refused_from == LAST:
        # A first run, in which nothing is refused, counts the requests.
        target["limits"] = {"concurrency": 1}
        assert bench.run(target).code == 0
        first_refused = len(bench.requests)
        bench.requests.clear()
        tokens.issued.clear()
    else:
        target["limits"] = {"concurrency": 4}
        first_refused = refused_from

    outcome = bench.run(target)
    assert outcome.code == 3 and not outcome.with_status("fail")
    assert "access was lost" in outcome.report["cutShort"] and str(status) in outcome.report["cutShort"]
    assert len(bench.requests) < first_refused + 12
    assert len(tokens.issued) <= 2


def test_one_operation_that_shuts_among_the_generated_requests_is_lost_access(bench):
    async def gateway(request, inner):
        return FORBIDDEN if request.method == "POST" and len(bench.requests) > 60 else await inner(request)

    outcome = bench.run(bench.seller("mef121", wrap=gateway))
    assert outcome.code == 3 and "access was lost" in outcome.report["cutShort"]


@pytest.mark.slow
@pytest.mark.parametrize("standard", ["mef121", "mef122", "mplify121.1"])
def test_a_firewall_on_odd_text_costs_a_note_and_one_token(bench, standard):
    tokens = TokenServer(bench)
    blocked = []

    async def firewall(request, inner):
        text = unquote(request.url) + request.body.decode("utf-8", "replace")
        if "<" not in text and "'" not in text:
            return await tokens.guard()(request, inner)
        blocked.append(request)
        return Response(status=403, headers=(("Content-Type", "text/html"),), body=b"<h1>Blocked</h1>")

    outcome = bench.run(bench.seller(standard, wrap=firewall) | {"auth": tokens.auth})
    assert (outcome.code, outcome.advisories, len(tokens.issued)) == (0, [], 2) and len(blocked) > 2
    assert any("generated requests" in note and "403" in note for note in outcome.report["notes"])
    assert "so large" not in outcome.text


def test_a_refused_create_fails_nothing_and_leaves_nothing(bench):
    async def read_only(request, inner):
        return FORBIDDEN if request.method == "POST" else await inner(request)

    outcome = bench.run(bench.seller("tmf674b", wrap=read_only), "--only", "T2")
    assert outcome.code == 3 and "auth.scope" in outcome.rows()["T2"]["reason"] and "may remain" not in outcome.text


@pytest.mark.slow
@pytest.mark.parametrize(
    "refusal", [FORBIDDEN, json_response(403, {}, WWW_Authenticate='Bearer error="insufficient_scope"')]
)
def test_a_refused_operation_leaves_its_rows_untested(bench, refusal):
    tokens = TokenServer(bench)

    async def gateway(request, inner):
        return refusal if request.method == "GET" and is_ours(request) else await inner(request)

    outcome = bench.run(bench.seller("mef121", wrap=gateway) | {"auth": tokens.auth})
    assert outcome.code == 3 and not outcome.with_status("fail") and not outcome.report.get("cutShort")
    assert {"R20", "UC2"} <= outcome.with_status("untested") and "UC1" in outcome.with_status("pass")
    assert all("auth.scope" in outcome.rows()[row]["reason"] for row in outcome.with_status("untested"))
    assert len(tokens.issued) == 2
    assert bench.cli("audit", "reports/traffic.har", "--standard", "mef121", "--out", "audit").code == 3


def test_a_token_that_keeps_expiring_with_403_is_renewed_each_time(bench):
    tokens = TokenServer(bench)
    uses = Counter()

    async def gateway(request, inner):
        token = request.header("authorization")
        uses[token] += 1
        if is_ours(request) and uses[token] <= 15 and "<" not in unquote(request.url):
            return await inner(request)
        return json_response(403, {"code": "accessDenied", "reason": "Old"})

    assert bench.run(bench.seller("mef122", wrap=gateway) | {"auth": tokens.auth}).code == 0
    assert len(tokens.issued) > 2


@pytest.mark.parametrize(("access", "header"), [(BEARER, "authorization"), (API_KEY, "x-api-key")])
def test_a_made_up_token_that_is_accepted_is_an_advisory(bench, access, header):
    async def lax(request, inner):
        return await inner(request) if request.header(header) else FORBIDDEN

    outcome = bench.run(bench.seller("mef122", wrap=lax) | access, "--only", "R9")
    assert outcome.advisories == ["The service accepts a made-up token."] and not outcome.with_status("fail")
