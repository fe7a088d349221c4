"""Request bodies as real clients send them to the sandbox and the listener: compressed, or with an offer of HTTP/2."""

import gzip
import http.client
import json
import zlib
from dataclasses import replace

import brotli
import httpx
import pytest
from harness import ADDRESS_V7, CORK

from conformance.apis.lso.listener import listening
from conformance.apis.lso.options import Listener
from conformance.traffic.curl import curl_line
from conformance.traffic.exchange import Exchange, Request, Response
from conformance.traffic.har_reader import exchange_from
from conformance.traffic.har_writer import har_entry
from conformance.traffic.server import MAX_REQUEST_BODY, serving

BODY = json.dumps({"provideAlternative": True, "submittedGeographicAddress": CORK}).encode()
VALIDATION = f"{ADDRESS_V7}/geographicAddressValidation"
JAVAS_HEADERS = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAAAAIAAAAB"}
PACKED = {
    "gzip": gzip.compress(BODY),
    "X-GZIP": gzip.compress(BODY),
    "deflate": zlib.compress(BODY),
    "deflate, identity": zlib.compress(BODY, wbits=-zlib.MAX_WBITS),
    "deflate, gzip": gzip.compress(zlib.compress(BODY)),
    "br": brotli.compress(BODY),
}
BROKEN = [
    pytest.param("gzip", BODY, "not in that format", id="not packed"),
    pytest.param("gzip", gzip.compress(BODY)[:-12], "cut short", id="cut"),
    pytest.param("compress", BODY, "compress", id="unknown"),
]


def post(url, body, coding):
    headers = {"Content-Type": "application/json", "Content-Encoding": coding}
    return httpx.post(url, content=body, headers=headers, trust_env=False)


@pytest.fixture
def server(bench):
    """The URL of a server that puts each request in `bench.requests`."""

    async def handle(request):
        bench.requests.append(request)
        return Response(status=204)

    return bench.stack.enter_context(serving(handle))


@pytest.mark.parametrize("coding", PACKED)
def test_a_compressed_body_is_read(bench, server, coding):
    post(server, PACKED[coding], coding)
    assert [(request.body, request.encoding_error) for request in bench.requests] == [(BODY, "")]


@pytest.mark.parametrize(("size", "status"), [(MAX_REQUEST_BODY, 204), (MAX_REQUEST_BODY + 1, 413), (10**7, 413)])
def test_the_size_limit_holds_after_unpacking(server, size, status):
    assert post(server, gzip.compress(b" " * size), "gzip").status_code == status


@pytest.mark.parametrize("is_chunked", [False, True])
def test_an_offer_of_http2_keeps_the_body_and_the_connection(bench, server, is_chunked):
    connection = http.client.HTTPConnection(server.removeprefix("http://"), timeout=20)
    bench.stack.callback(connection.close)
    for _ in range(2):
        connection.request("POST", "/", iter([BODY]) if is_chunked else BODY, JAVAS_HEADERS)
        connection.getresponse().read()
    assert [request.body for request in bench.requests] == [BODY, BODY]


@pytest.mark.parametrize(("coding", "body", "words"), BROKEN)
def test_the_seller_refuses_a_body_that_does_not_decode(bench, coding, body, words):
    url = bench.seller("mef121")["url"] + VALIDATION
    assert post(url, PACKED["gzip"], "gzip").status_code == 200
    refusal = post(url, body, coding)
    assert refusal.status_code == 400
    assert "Content-Encoding" in refusal.json()["reason"] and words in refusal.json()["reason"]


@pytest.mark.parametrize(("coding", "body", "words"), BROKEN)
def test_the_listener_keeps_an_event_that_does_not_decode(coding, body, words):
    with listening(Listener()) as listener:
        post(listener.callback("all"), body, coding)
        [event] = listener.received()
    assert words in event.request.encoding_error


@pytest.mark.parametrize("error", ["", "labelled gzip, but the compressed data is cut short"])
def test_a_recording_gives_back_the_request_that_was_judged(error):
    request = Request(method="POST", url="http://seller.invalid/", headers=(("Content-Encoding", "gzip"),), body=BODY)
    recorded = exchange_from(har_entry(Exchange(request=replace(request, encoding_error=error))))
    assert (recorded.request.body, recorded.request.encoding_error) == (BODY, error)
    assert "gzip" not in curl_line(request)


@pytest.mark.slow
def test_the_sandbox_grades_compressed_requests_as_an_audit_does(bench):
    process, url, _ = bench.sandbox()
    post(url + VALIDATION, PACKED["gzip"], "gzip")
    post(url + VALIDATION, PACKED["gzip"][:-4], "gzip")
    graded = bench.stop(process)
    audited = bench.cli(
        "audit", "reports/traffic.har", "--standard", "mef121", "--role", "buyer", "--out", "a", out="a"
    )
    assert audited.with_status("fail") == graded.with_status("fail", "mef121") != set()
    for row in audited.with_status("fail"):
        assert "does not decode" in graded.rows("mef121")[row]["reason"]
        assert "does not decode" in audited.rows()[row]["reason"]
