"""Certificates, proxies, encodings and pauses as real networks have them, and failures of our own."""

import gzip
import os
import socket
import socketserver
import ssl
import subprocess
import sys
import threading
import time
import zlib
from dataclasses import replace

import pytest
import trustme
from harness import COMMAND, json_response, relay_to

from conformance.network.proxies import proxy_for
from conformance.traffic.pacing import retry_after


def passes(bench, target):
    """Whether one short scenario gets through to the Seller, and passes."""
    return bench.run(target, "--only", "R15").rows()["R15"]["status"] == "pass"


def test_the_authorities_of_the_environment_are_trusted(bench, monkeypatch):
    authority = trustme.CA()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    target = bench.seller("mef122")
    target["url"] = bench.raw_server(relay_to(target["url"]), tls=context)
    assert not passes(bench, target)
    monkeypatch.setenv("SSL_CERT_FILE", str(bench.write(authority.cert_pem.bytes(), "ca.pem")))
    assert passes(bench, target)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SSL_CERT_FILE", "gone.pem"),
        ("SSL_CERT_FILE", "target.json"),
        ("SSL_CERT_DIR", "gone"),
        ("HTTPS_PROXY", "http://me:hush@[bad"),
        ("HTTPS_PROXY", "127.0.0.1:99999"),
        ("ALL_PROXY", "socks4://me:hush@127.0.0.1:1"),
    ],
)
def test_a_variable_that_cannot_be_used_is_named(bench, monkeypatch, name, value):
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv(name, value)
    url = bench.closed_port().replace("http", "https")
    for outcome in (bench.run({"url": url}), bench.cli("spec", "fetch", "--base-url", url), bench.cli("init", url)):
        assert outcome.code == 2 and name in outcome.text and "hush" not in outcome.text


@pytest.mark.parametrize(
    ("entries", "host", "is_exempt"),
    [
        ("[::1]", "[::1]:8", True),
        ("a.example, ::1", "[::1]", True),
        ("fd00::/8", "[fd00::5]", True),
        ("10.0.0.0/8", "10.2.3.4", True),
        ("10.0.0.0/8,[::1],/", "11.2.3.4", False),
        (".carrier.example", "Carrier.example.", True),
        ("carrier.example", "api.carrier.example", True),
        ("carrier.example", "notcarrier.example", False),
        ("carrier.example:81", "carrier.example", False),
        ("*", "10.2.3.4", True),
    ],
)
def test_no_proxy_is_read_as_curl_reads_it(bench, monkeypatch, entries, host, is_exempt):
    monkeypatch.setenv("ALL_PROXY", bench.closed_port())
    monkeypatch.setenv("NO_PROXY", entries)
    assert (proxy_for(f"http://{host}/") is None) == is_exempt


def test_a_range_in_no_proxy_avoids_a_dead_proxy(bench, monkeypatch):
    target = bench.seller("mef122")
    monkeypatch.setenv("HTTP_PROXY", bench.closed_port())
    assert "the proxy in HTTP_PROXY" in bench.run(target, "--only", "R15").rows()["R15"]["reason"]
    monkeypatch.setenv("NO_PROXY", "[::1],127.0.0.0/8")
    assert passes(bench, target)


def test_a_socks_proxy_is_used(bench, monkeypatch):
    target = bench.seller("mef122")
    seller_address = ("127.0.0.1", int(target["url"].rpartition(":")[2]))

    def pump(source, sink):
        while data := source.recv(65536):
            sink.sendall(data)

    class Socks(socketserver.BaseRequestHandler):
        """A SOCKS5 proxy that connects to the Seller, whichever address it is asked for."""

        def handle(self):
            no_authentication = b"\x05\x00"
            connected = b"\x05\x00\x00\x01" + bytes(6)
            for reply in (no_authentication, connected):
                self.request.recv(512)
                self.request.sendall(reply)
            with socket.create_connection(seller_address) as onward:
                back = threading.Thread(target=pump, args=(onward, self.request))
                back.start()
                pump(self.request, onward)
                onward.shutdown(socket.SHUT_RDWR)
                back.join()

    proxy = bench.stack.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Socks))
    threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
    bench.stack.callback(proxy.shutdown)
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{proxy.server_address[1]}")
    assert passes(bench, target | {"url": bench.closed_port()})


# The Content-Encoding, how the body is really encoded, and the status that the payload row should get.
ENCODINGS = {
    "two members": ("gzip", lambda body: gzip.compress(body[:1]) + gzip.compress(body[1:]), "pass"),
    "two layers": ("deflate, GZIP", lambda body: gzip.compress(zlib.compress(body)), "pass"),
    "identity": ("identity", bytes, "pass"),
    "plain as gzip": ("gzip", bytes, "fail"),
    "plain as deflate": ("deflate", bytes, "fail"),
    "zlib as gzip": ("gzip", zlib.compress, "fail"),
    "truncated": ("gzip", lambda body: gzip.compress(body)[:-4], "fail"),
    "trailing bytes": ("gzip", lambda body: gzip.compress(body) + b"junk", "fail"),
    "not asked for": ("br", bytes, "fail"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ENCODINGS)
def test_a_body_must_decode_as_it_is_labelled(bench, name):
    label, encode, status = ENCODINGS[name]

    async def encoding(request, inner):
        response = await inner(request)
        return replace(response, headers=(*response.headers, ("Content-Encoding", label)), body=encode(response.body))

    run = bench.run(bench.seller("mef122", wrap=encoding), "--only", "R9")
    audit = bench.cli("audit", "reports/traffic.har", "--standard", "mef122", "--out", "audit", out="audit")
    for outcome in (run, audit):
        assert outcome.rows()["R9"]["status"] == status and outcome.with_status("fail") <= {"R9"}
        assert ("Content-Encoding" in outcome.rows()["R9"]["reason"]) == (status == "fail")


def test_retry_after_zero_still_backs_off(bench):
    times = []

    async def busy(request, inner):
        times.append(time.time())
        if len(times) < 3:
            return json_response(429, {}, Retry_After="0")
        return await inner(request)

    assert passes(bench, bench.seller("mef122", wrap=busy) | {"limits": {"concurrency": 1}})
    assert times[1] - times[0] >= 0.2 and times[2] - times[1] >= 0.45


def test_an_asctime_date_is_utc(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "EAST-9")
        time.tzset()
        in_an_hour = time.asctime(time.gmtime(time.time() + 3600))
        seconds = retry_after(json_response(429, {}, Retry_After=in_an_hour))
    time.tzset()
    assert 1800 < seconds <= 3600


@pytest.mark.parametrize(("error", "code"), [(KeyError("hush"), 3), (OSError(28, "No space left on device"), 2)])
def test_a_failure_of_ours_is_one_line(bench, monkeypatch, error, code):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("conformance.plugin.collector.write_report", fail)
    outcome = bench.run(bench.seller("mef122"), "--only", "R15")
    assert outcome.code == code and "Error: " in outcome.text and "hush" not in outcome.text


@pytest.mark.slow
@pytest.mark.parametrize(
    "broken",
    [
        "plugin.setup.make_plan",
        "plugin.collector.write_report",
        "clients.base.ApiClient.send_all",
        "clients.base.ApiClient.clean_up_scenario",
        "clients.session.Session.judge_of",
    ],
)
def test_a_failure_of_ours_under_pytest_is_incomplete(bench, broken):
    plugin = f"from unittest import mock\nmock.patch('conformance.{broken}', side_effect=ZeroDivisionError).start()"
    bench.write(plugin, "sabotage.py")
    outcome = bench.pytest(bench.seller("mef122"), "-p", "sabotage", "-m", "R15")
    assert outcome.code == 3 and "ZeroDivisionError" in outcome.text
    assert "Traceback" not in outcome.text and "INTERNALERROR" not in outcome.text


@pytest.mark.slow
@pytest.mark.parametrize("how", ["run", "pytest", "requirements"])
def test_a_closed_pipe_loses_no_report(bench, how):
    target = str(bench.write(bench.seller("mef122")))
    command = {
        "run": [*COMMAND, "run", target, "--only", "R15"],
        "pytest": [sys.executable, "-m", "pytest", "--lso-target", target, "-m", "R15"],
        "requirements": [*COMMAND, "requirements"],
    }[how]
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, timeout=240, check=False)
    os.close(writer)
    assert done.returncode in (2, 3) and "Traceback" not in done.stderr
    assert (bench.folder / "reports/report.json").exists() == (how != "requirements")
