"""Which failures of a token server are tried again, and which of them a run may ask about later."""

import asyncio
import ssl
import threading

import pytest
import trustme

from conformance.target.model import Target
from conformance.traffic import tokens
from conformance.traffic.pacing import MAX_ATTEMPTS
from conformance.traffic.redaction import Secrets
from conformance.traffic.transport import Transport

HANG_UP = "hang up"


@pytest.fixture
def pauses(monkeypatch):
    """The number of each retry that was paused for. The pauses themselves take no time."""
    numbers = []

    def no_pause(retries):
        numbers.append(retries)
        return 0

    monkeypatch.setattr(tokens, "backoff", no_pause)
    return numbers


def token_server(bench, *outcomes, headers=()):
    """The URL of a server that gives these outcomes in turn, and then keeps to the last."""

    def handle(handler):
        outcome = outcomes[min(len(bench.requests), len(outcomes) - 1)]
        bench.requests.append(handler.body)
        if outcome == HANG_UP:
            handler.close_connection = True
        else:
            handler.answer(outcome, b'{"access_token": "granted-0123456789"}' if outcome == 200 else b"{}", headers)

    return bench.raw_server(handle)


def fetch(url, timeout=30):
    """The token's value, or the error."""
    auth = {"type": "oauth2", "tokenUrl": url, "clientId": "lab", "clientSecret": "hush"}
    target = Target.model_validate({"name": "lab", "url": url, "auth": auth, "limits": {"timeout": timeout}})

    async def ask():
        transport = Transport(target)
        try:
            return (await tokens.TokenClient(target.auth, transport, Secrets(), 10).fetch()).value
        except tokens.TokenError as error:
            return error
        finally:
            await transport.close()

    return asyncio.run(ask())


@pytest.mark.parametrize("outcome", [500, 502, 503, 504, 429, HANG_UP])
def test_a_passing_error_is_tried_again_after_a_pause(bench, pauses, outcome):
    assert fetch(token_server(bench, outcome, HANG_UP, outcome, 200)) == "granted-0123456789"
    assert pauses == [0, 1, 2]


@pytest.mark.parametrize("outcome", [500, 502, 503, 504, 429, HANG_UP])
def test_tries_that_end_in_a_passing_error_say_so(bench, pauses, outcome):
    assert fetch(token_server(bench, outcome)).is_passing
    assert len(bench.requests) == MAX_ATTEMPTS


def test_a_refused_connection_is_a_passing_error(bench, pauses):
    assert fetch(bench.closed_port()).is_passing
    assert len(pauses) == MAX_ATTEMPTS - 1


def test_a_timeout_is_passing_but_not_repeated_at_once(bench, pauses):
    released = threading.Event()
    url = bench.raw_server(lambda handler: released.wait(20))
    bench.stack.callback(released.set)
    assert fetch(url, timeout=0.2).is_passing
    assert pauses == []


@pytest.mark.parametrize("status", [400, 401, 403, 404])
def test_a_refusal_is_not_repeated(bench, pauses, status):
    assert not fetch(token_server(bench, status)).is_passing
    assert pauses == []
    assert len(set(bench.requests)) == len(bench.requests)


def test_a_refusal_after_a_passing_error_is_a_refusal(bench, pauses):
    assert not fetch(token_server(bench, 500, 401)).is_passing


def test_a_server_that_asks_for_a_long_pause_is_left_alone(bench, pauses):
    assert not fetch(token_server(bench, 503, headers=[("Retry-After", "999")])).is_passing
    assert len(bench.requests) == 1


def test_an_untrusted_certificate_is_not_a_passing_error(bench, pauses):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    assert not fetch(bench.raw_server(print, tls=context)).is_passing
    assert pauses == []
