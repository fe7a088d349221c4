"""What a token server is sent, and what becomes of its answers."""

import base64
import json
import time
from urllib.parse import parse_qs, quote_plus

import jwt
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from harness import json_response

SECRET = "p+ss w%41rd/:é-0123456789"
GRANT = json.dumps({"access_token": "granted-0123456789"}).encode()
KEY_MAKERS = {
    "RS256": lambda: rsa.generate_private_key(65537, 2048),
    "ES256": lambda: ec.generate_private_key(ec.SECP256R1()),
    "EdDSA": ed25519.Ed25519PrivateKey.generate,
}


def run(bench, handle, wrap=None, **auth):
    """Run one row, with `handle` as the token server. It finds the request's fields in `handler.form`."""

    def with_form(handler):
        handler.form = parse_qs(handler.body.decode())
        handle(handler)

    auth = {"type": "oauth2", "tokenUrl": bench.raw_server(with_form), "clientId": "lab:1"} | auth
    return bench.run(bench.seller("mef122", wrap=wrap) | {"auth": auth}, "--only", "R15")


def pem(key, encryption=None):
    encryption = encryption or serialization.NoEncryption()
    return key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption)


def echoing(texts):
    """A Seller that quotes `texts` in an error, as they are at the time of each request."""

    async def wrap(request, inner):
        return json_response(500, {"code": "oops", "reason": " | ".join(texts)})

    return wrap


@pytest.mark.parametrize(("wanted", "tries"), [(f"lab%3A1:{quote_plus(SECRET)}", 1), (f"lab:1:{SECRET}", 2)])
def test_basic_is_form_encoded_first_and_then_raw(bench, wanted, tries):
    token_requests = []
    secrets = [quote_plus(SECRET), "header-value-4711", "param-value-4711"]

    def handle(handler):
        token_requests.append(handler)
        basic = handler.headers["Authorization"].split()[1]
        secrets.append(basic)
        if base64.b64decode(basic).decode() == wanted:
            handler.answer(200, GRANT)
        else:
            handler.answer(401, b"{}")

    params = {"audience": "lso", "resource": ["urn:a", "urn:b"], "api_key": "param-value-4711"}
    headers = {"X-Gate": "header-value-4711"}
    outcome = run(bench, handle, echoing(secrets), clientSecret=SECRET, params=params, headers=headers)

    assert len(token_requests) == tries
    granted = token_requests[-1]
    assert granted.form["audience"] == ["lso"]
    assert granted.form["resource"] == ["urn:a", "urn:b"]
    assert granted.headers["X-Gate"] == "header-value-4711"
    assert bench.requests[0].header("authorization") == "Bearer granted-0123456789"
    assert not bench.requests[0].header("x-gate")
    output = outcome.everything()
    assert "oops" in output
    for secret in secrets:
        assert secret not in output


@pytest.mark.parametrize("algorithm", KEY_MAKERS)
def test_private_key_jwt_at_a_busy_token_server(bench, algorithm):
    key = KEY_MAKERS[algorithm]()
    bench.write(pem(key), "lab.pem")
    assertions = []
    times = []

    def busy_at_first(handler):
        assertions.extend(handler.form["client_assertion"])
        times.append(time.time())
        if len(times) == 1:
            handler.answer(429, b"", [("Retry-After", "0")])
        else:
            handler.answer(200, GRANT)

    outcome = run(bench, busy_at_first, echoing(assertions), privateKey="lab.pem", keyId="k1")

    token_url = json.loads((bench.folder / "target.json").read_text())["auth"]["tokenUrl"]
    output = outcome.everything()
    assertion_ids = set()
    for assertion in assertions:
        claims = jwt.decode(assertion, key.public_key(), [algorithm], audience=token_url, issuer="lab:1")
        assertion_ids.add(claims["jti"])
        assert not any(part in output for part in assertion.split("."))
    assert len(assertion_ids) == 2
    assert jwt.get_unverified_header(assertions[0])["kid"] == "k1"
    assert times[1] - times[0] >= 0.2
    assert bench.requests


def test_a_token_server_that_asks_for_a_long_pause_is_named(bench):
    outcome = run(bench, lambda handler: handler.answer(503, b"", [("Retry-After", "999")]), clientSecret=SECRET)
    assert outcome.code == 3 and "token server asked for a pause" in outcome.report["cutShort"]


@pytest.mark.parametrize(
    ("auth", "words"),
    [
        ({}, "or `privateKey`"),
        ({"privateKey": "target.json"}, "not a private key"),
        ({"privateKey": "locked.pem"}, "encrypted"),
        ({"privateKey": "MC4CAQAwBQYDK2VwBCIEI" + "hush" * 10}, "not its content"),
        ({"privateKey": "locked.pem", "clientSecret": "hush"}, "Remove one"),
        ({"clientSecret": "hush", "params": {"a": {"b": "hush"}}}, "must be text"),
        ({"clientSecret": "hush", "headers": {"X-Key": "hush\nhush"}}, "one line"),
    ],
)
def test_a_mistake_in_auth_has_its_line_and_no_secret(bench, auth, words):
    bench.write(pem(ed25519.Ed25519PrivateKey.generate(), serialization.BestAvailableEncryption(b"x")), "locked.pem")
    outcome = run(bench, print, **auth)
    assert outcome.code == 2 and "line 1: auth." in outcome.text and words in outcome.text
    assert "hush" not in outcome.text
