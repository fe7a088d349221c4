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


def run(bench, handle, wrap=None, **auth):
    def with_form(handler):
        handler.form = parse_qs(handler.body.decode())
        handle(handler)

    auth = {"type": "oauth2", "tokenUrl": bench.raw_server(with_form), "clientId": "lab:1"} | auth
    return bench.run(bench.seller("mef122", wrap=wrap) | {"auth": auth}, "--only", "R15")


def pem(key, encryption=None):
    encryption = encryption or serialization.NoEncryption()
    return key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption)


def echoing(texts):
    async def wrap(request, inner):
        return json_response(500, {"code": "oops", "reason": " | ".join(texts)})

    return wrap


@pytest.mark.parametrize(("wanted", "tries"), [(f"lab%3A1:{quote_plus(SECRET)}", 1), (f"lab:1:{SECRET}", 2)])
def test_basic_is_form_encoded_first_and_then_raw(bench, wanted, tries):
    sent, echoes = [], [quote_plus(SECRET), "header-value-4711", "param-value-4711"]

    def handle(handler):
        sent.append(handler)
        echoes.append(handler.headers["Authorization"].split()[1])
        handler.answer(*((200, GRANT) if base64.b64decode(echoes[-1]).decode() == wanted else (401, b"{}")))

    params = {"audience": "lso", "resource": ["urn:a", "urn:b"], "api_key": "param-value-4711"}
    headers = {"X-Gate": "header-value-4711"}
    outcome = run(bench, handle, echoing(echoes), clientSecret=SECRET, params=params, headers=headers)
    assert len(sent) == tries and bench.requests[0].header("authorization") == "Bearer granted-0123456789"
    assert (sent[-1].form["audience"], sent[-1].form["resource"]) == (["lso"], ["urn:a", "urn:b"])
    assert sent[-1].headers["X-Gate"] == "header-value-4711" and not bench.requests[0].header("x-gate")
    assert "oops" in outcome.everything() and not [each for each in echoes if each in outcome.everything()]


@pytest.mark.parametrize("algorithm", ["RS256", "ES256", "EdDSA"])
def test_private_key_jwt_at_a_busy_token_server(bench, algorithm):
    key = {
        "RS256": lambda: rsa.generate_private_key(65537, 2048),
        "ES256": lambda: ec.generate_private_key(ec.SECP256R1()),
        "EdDSA": ed25519.Ed25519PrivateKey.generate,
    }[algorithm]()
    bench.write(pem(key), "lab.pem")
    assertions, times = [], []

    def handle(handler):
        assertions.extend(handler.form["client_assertion"])
        times.append(time.time())
        handler.answer(*((200, GRANT) if len(times) > 1 else (429, b"", [("Retry-After", "0")])))

    outcome = run(bench, handle, echoing(assertions), privateKey="lab.pem", keyId="k1")
    url = json.loads((bench.folder / "target.json").read_text())["auth"]["tokenUrl"]
    claims = [jwt.decode(each, key.public_key(), [algorithm], audience=url, issuer="lab:1") for each in assertions]
    assert len({each["jti"] for each in claims}) == 2 and jwt.get_unverified_header(assertions[0])["kid"] == "k1"
    assert times[1] - times[0] >= 0.2 and bench.requests
    assert not [part for each in assertions for part in each.split(".") if part in outcome.everything()]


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
