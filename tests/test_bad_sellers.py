"""Sellers that hang, flood, break off or answer nonsense: a report is written, and it is never conformant."""

import asyncio
import signal
import socket
import struct
import threading
import time
import zlib

import httpx
import pytest
from harness import json_response, relay_to

from conformance.traffic.wire import MAX_COSTLY_FAILURES

HEAD = b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n"


def hang(handler):
    handler.rfile.read(1)


def drip(start):
    """A handler that writes `start`, and then one space at a time for ten seconds."""

    def handle(handler):
        handler.wfile.write(start)
        for _ in range(200):
            handler.wfile.write(b" ")
            time.sleep(0.05)

    return handle


def stream_without_end(handler):
    handler.wfile.write(HEAD + b"\r\n")
    for _ in range(10_000):
        handler.wfile.write(b" " * 65536)


def bomb(handler):
    """Answer with about 2 MB of gzip that would unpack to 2 GB."""
    packer = zlib.compressobj(wbits=31)
    block = packer.compress(b" " * 2**20) + packer.flush(zlib.Z_FULL_FLUSH)
    repeated = packer.compress(b" " * 2**20) + packer.flush(zlib.Z_FULL_FLUSH)
    handler.answer(200, block + repeated * 2000, [("Content-Type", "application/json"), ("Content-Encoding", "gzip")])


def reset(handler):
    """Close the connection with a TCP reset."""
    handler.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    handler.rfile.close()
    handler.connection.close()
    handler.close_connection = True


def cut_off(handler):
    handler.wfile.write(HEAD + b"Content-Length: 99\r\n\r\n{")
    handler.close_connection = True


# Each has the handler, and the words that the report must have.
NO_ANSWER = {
    "hangs": (hang, "within 0.3 s"),
    "drips its headers": (drip(HEAD + b"X-Slow: "), "within 0.3 s"),
    "drips its body": (drip(HEAD + b"\r\n"), "within 0.3 s"),
    "streams without end": (stream_without_end, "5 MB"),
    "sends a compression bomb": (bomb, "5 MB"),
    "floods with objects": (lambda handler: handler.answer(200, b"[" + b"{}," * 200_000 + b"{}]"), "250000 values"),
    "resets": (reset, "connection broke"),
    "breaks off": (cut_off, "connection broke"),
    "speaks no HTTP": (lambda handler: handler.wfile.write(b"\x1b[2Jnonsense\r\n\r\n"), "connection broke"),
    "redirects to nonsense": (lambda handler: handler.answer(302, b"", [("Location", "http://[")]), "redirect"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", NO_ANSWER)
def test_a_seller_that_gives_no_answer_stops_the_run(bench, name):
    behave, words = NO_ANSWER[name]
    requested_paths = []

    def handle(handler):
        requested_paths.append(handler.path)
        behave(handler)

    url = bench.raw_server(handle)
    timeout = 0.3 if "within" in words else 20
    outcome = bench.run(bench.seller() | {"url": url, "limits": {"timeout": timeout}})
    assert (outcome.code, outcome.report["verdict"]) == (3, "incomplete")
    assert words in outcome.report["cutShort"] and "\x1b" not in outcome.everything()
    assert len(requested_paths) <= MAX_COSTLY_FAILURES


# Each body is under the words that the evidence must have.
MALFORMED = {
    "nesting": b"[" * 200_000,
    "deeper than 64": b'{"a":' * 70 + b"1" + b"}" * 70,
    "invalid UTF-8": b'{"city": "\xff"}',
    "duplicate key": b'{"a": 1, "a": 2}',
    "NaN": b'{"a": NaN}',
    "surrogate": b'{"a": "\\ud800"}',
    "not JSON": b'{"a": ' + b"9" * 5000 + b"}",
    "an empty body": b"",
}


@pytest.mark.slow
@pytest.mark.parametrize("words", MALFORMED)
def test_malformed_json_fails_the_payload_row(bench, words):
    async def malformed(request, inner):
        return json_response(200, MALFORMED[words])

    outcome = bench.run(bench.seller("mef122", wrap=malformed))
    assert outcome.code == 1 and words in outcome.rows()["R9"]["evidence"][0]["actual"]


def test_a_redirect_to_another_origin_is_not_followed(bench):
    elsewhere = bench.seller("mef121") | {"auth": {"type": "bearer", "token": "only-for-the-first"}}
    url = bench.raw_server(lambda handler: handler.answer(307, b"", [("Location", elsewhere["url"] + handler.path)]))
    outcome = bench.run(elsewhere | {"url": url})
    assert outcome.code == 3 and not bench.requests


def test_compression_and_redirects_within_the_origin_are_legal(bench):
    target = bench.seller("mef122")

    def handle(handler):
        if not handler.path.startswith("/moved"):
            return handler.answer(308, b"", [("Location", f"/moved{handler.path}")])
        answer = httpx.get(target["url"] + handler.path.removeprefix("/moved"), verify=False)
        return handler.answer(
            answer.status_code,
            zlib.compress(answer.content, wbits=31),
            [*answer.headers.items(), ("Content-Encoding", "gzip")],
        )

    assert bench.run(target | {"url": bench.raw_server(handle)}).code == 0


@pytest.mark.slow
@pytest.mark.parametrize("lives_for", [10, 100, "all but one"])
def test_a_seller_that_dies_midway_is_never_conformant(bench, lives_for):
    target = bench.seller("mef121")
    if lives_for == "all but one":
        lives_for = len(bench.run(target).entries) - 1
        bench.requests.clear()
    relay = relay_to(target["url"])

    def die_midway(handler):
        if len(bench.requests) < lives_for:
            relay(handler)
        else:
            reset(handler)

    outcome = bench.run(target | {"url": bench.raw_server(die_midway), "limits": {"concurrency": 1}})
    assert outcome.code == 3 and outcome.report["cutShort"] and not outcome.with_status("fail")


@pytest.mark.slow
def test_dropping_only_odd_requests_is_an_advisory(bench):
    target = bench.seller("mef121")
    relay = relay_to(target["url"])

    def drop_long_requests(handler):
        if len(handler.body) > 1000:
            reset(handler)
        else:
            relay(handler)

    outcome = bench.run(target | {"url": bench.raw_server(drop_long_requests)})
    assert (outcome.code, outcome.advisories) == (0, ["The Seller gave no answer to a generated request."])


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_writes_its_report(bench, number):
    is_late = threading.Event()

    async def stalls_late(request, inner):
        if len(bench.requests) > 120:
            is_late.set()
            await asyncio.sleep(0.9)
        return await inner(request)

    process = bench.start("run", bench.write(bench.seller("mef121", wrap=stalls_late)))
    assert is_late.wait(60)
    outcome = bench.stop(process, number)
    assert (outcome.code, outcome.report["cutShort"]) == (3, "it was interrupted")
    assert "Traceback" not in outcome.text and len(outcome.entries) > 100
    assert {path.name for path in outcome.folder.iterdir()} == {
        "report.json",
        "report.html",
        "report.md",
        "junit.xml",
        "traffic.har",
        "journal",
    }


def test_an_interrupted_run_removes_the_sites_that_it_made(bench):
    has_made = threading.Event()

    async def stalls_after_a_create(request, inner):
        if request.method == "GET" and any(earlier.method == "POST" for earlier in bench.requests):
            has_made.set()
            await asyncio.sleep(0.9)
        return await inner(request)

    process = bench.start("run", bench.write(bench.seller("tmf674b", wrap=stalls_after_a_create)), "--only", "N1")
    assert has_made.wait(60)
    assert bench.stop(process).code == 3
    assert bench.requests[-1].method == "DELETE"
