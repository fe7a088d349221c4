"""A 401 or 403 to our credentials, at any point of a run."""

from urllib.parse import unquote

import pytest
from harness import Response, json_response
from test_access import TokenServer

FORBIDDEN = json_response(403, {"code": "accessDenied", "reason": "No"})
BEARER = {"auth": {"type": "bearer", "token": "a-real-token-0123456789"}}
API_KEY = {"headers": {"X-Api-Key": "a-real-key-0123456789"}}


def is_ours(request):
    return "a-real-" in str(request.headers) or "access-" in (request.header("authorization") or "")


@pytest.mark.parametrize(
    ("kind", "status", "start"),
    [
        ("none", 403, 31),
        ("key", 403, 3),
        ("bearer", 401, 60),
        ("oauth2", 403, 31),
        ("none", 403, -1),
        ("oauth2", 401, -1),
    ],
)
def test_access_that_is_lost_stops_the_run(bench, kind, status, start):
    tokens = TokenServer(bench)
    limit = [float("inf")]

    async def gateway(request, inner):
        if len(bench.requests) >= limit[0]:
            return json_response(status, {"code": "accessDenied", "reason": "Quota"})
        is_let_in = kind == "none" or is_ours(request)
        return await inner(request) if is_let_in else json_response(401, {"code": "missingCredentials", "reason": "x"})

    access = {"none": {}, "key": API_KEY, "bearer": BEARER, "oauth2": {"auth": tokens.auth}}[kind]
    target = bench.seller("mef122", wrap=gateway) | access | {"limits": {"concurrency": 1 if start < 0 else 4}}
    if start < 0:
        assert bench.run(target).code == 0
        start = len(bench.requests)
        bench.requests.clear()
        tokens.issued.clear()
    limit[0] = start
    outcome = bench.run(target)
    assert outcome.code == 3 and not outcome.with_status("fail")
    assert "access was lost" in outcome.report["cutShort"] and str(status) in outcome.report["cutShort"]
    assert len(bench.requests) < start + 12 and len(tokens.issued) <= 2


def test_one_operation_that_shuts_among_the_generated_requests_is_lost_access(bench):
    async def gateway(request, inner):
        return FORBIDDEN if request.method == "POST" and len(bench.requests) > 60 else await inner(request)

    outcome = bench.run(bench.seller("mef121", wrap=gateway))
    assert outcome.code == 3 and "access was lost" in outcome.report["cutShort"]


@pytest.mark.parametrize("standard", ["mef121", "mef122", "mplify121.1"])
def test_a_firewall_on_odd_text_costs_a_note_and_one_token(bench, standard):
    tokens, blocked = TokenServer(bench), []

    async def firewall(request, inner):
        text = unquote(request.url) + request.body.decode("utf-8", "replace")
        if not set("<'") & set(text):
            return await tokens.guard()(request, inner)
        blocked.append(request)
        return Response(status=403, headers=(("Content-Type", "text/html"),), body=b"<h1>Blocked</h1>")

    outcome = bench.run(bench.seller(standard, wrap=firewall) | {"auth": tokens.auth})
    assert (outcome.code, outcome.advisories, len(tokens.issued)) == (0, [], 2) and len(blocked) > 2
    assert [note for note in outcome.report["notes"] if "generated requests" in note and "403" in note]
    assert "so large" not in outcome.text


def test_a_refused_create_fails_nothing_and_leaves_nothing(bench):
    async def read_only(request, inner):
        return FORBIDDEN if request.method == "POST" else await inner(request)

    outcome = bench.run(bench.seller("tmf674b", wrap=read_only), "--only", "T2")
    assert outcome.code == 3 and "auth.scope" in outcome.rows()["T2"]["reason"] and "may remain" not in outcome.text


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
    tokens, uses = TokenServer(bench), []

    async def gateway(request, inner):
        uses.append(request.header("authorization"))
        is_good = is_ours(request) and uses.count(uses[-1]) <= 15 and "<" not in unquote(request.url)
        return await inner(request) if is_good else json_response(403, {"code": "accessDenied", "reason": "Old"})

    assert bench.run(bench.seller("mef122", wrap=gateway) | {"auth": tokens.auth}).code == 0
    assert len(tokens.issued) > 2


@pytest.mark.parametrize(("access", "header"), [(BEARER, "authorization"), (API_KEY, "x-api-key")])
def test_a_made_up_token_that_is_accepted_is_an_advisory(bench, access, header):
    async def lax(request, inner):
        return await inner(request) if request.header(header) else FORBIDDEN

    outcome = bench.run(bench.seller("mef122", wrap=lax) | access, "--only", "R9")
    assert outcome.advisories == ["The service accepts a made-up token."] and not outcome.with_status("fail")
