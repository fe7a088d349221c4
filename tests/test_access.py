"""Credentials, TLS and proxies, against real servers on loopback."""

import base64
import json
import ssl
from urllib.parse import parse_qs, quote

import pytest
import trustme
from harness import json_response, relay_to

SECRET = "s3cr3t/+key=with&signs-0123456789"
REFUSAL = {"code": "missingCredentials", "reason": "No token"}


class TokenServer:
    """An OAuth2 token server on loopback. `auth` is the section of a target that uses it."""

    def __init__(self, bench, *, lifetime=3600, reads_basic=True):
        self.issued = []
        self.lifetime = lifetime
        self.reads_basic = reads_basic
        self.auth = {
            "type": "oauth2",
            "tokenUrl": bench.raw_server(self.handle),
            "clientId": "lab",
            "clientSecret": SECRET,
            "scope": "read",
        }

    def handle(self, handler):
        form = parse_qs(handler.body.decode())
        if self.reads_basic:
            basic = base64.b64encode(f"lab:{SECRET}".encode()).decode()
            knows_client = handler.headers.get("Authorization") == f"Basic {basic}"
        else:
            knows_client = form.get("client_secret") == [SECRET]
        if not knows_client or form["grant_type"] != ["client_credentials"] or form["scope"] != ["read"]:
            handler.answer(401, json.dumps({"error": "invalid_client", "error_description": str(form)}).encode())
            return
        token = f"access-{len(self.issued)}-abcdefghijklmnopqrstuvwxyz"
        self.issued.append(token)
        handler.answer(200, json.dumps({"access_token": token, "expires_in": self.lifetime}).encode())

    def guard(self, revoked=0, refusal=REFUSAL):
        """A gateway for a Seller that lets in this server's tokens, except the first `revoked` of them."""

        async def wrap(request, inner):
            accepted = [f"Bearer {token}" for token in self.issued[revoked:]]
            if request.header("authorization") in accepted:
                return await inner(request)
            return json_response(401, refusal)

        return wrap


def guarded_target(bench, tokens, **guard_options):
    """The target of a Seller that wants a token from `tokens`."""
    return bench.seller("mef122", wrap=tokens.guard(**guard_options)) | {"auth": tokens.auth}


@pytest.mark.slow
@pytest.mark.parametrize("reads_basic", [True, False])
def test_oauth2_uses_one_token_and_probes_without_it(bench, reads_basic):
    tokens = TokenServer(bench, reads_basic=reads_basic)
    outcome = bench.run(guarded_target(bench, tokens))
    assert outcome.code == 0
    assert outcome.advisories == []
    assert len(tokens.issued) == 1
    anonymous = [entry for entry in outcome.entries if entry["_lso"]["intent"] == "anonymous"]
    assert [entry["response"]["status"] for entry in anonymous] == [401, 401]


def test_a_token_is_renewed_when_it_expires(bench):
    tokens = TokenServer(bench, lifetime=0)
    outcome = bench.run(guarded_target(bench, tokens), "--only", "R15")
    assert outcome.rows()["R15"]["status"] == "pass"
    assert len(tokens.issued) == len(bench.requests) > 1


def test_a_token_is_renewed_once_after_a_401(bench):
    tokens = TokenServer(bench)
    assert bench.run(guarded_target(bench, tokens, revoked=1)).code == 0
    assert len(tokens.issued) == 2


def test_tokens_that_are_never_accepted_are_incomplete(bench):
    tokens = TokenServer(bench)
    outcome = bench.run(guarded_target(bench, tokens, revoked=99))
    assert outcome.code == 3 and "refused the credentials" in outcome.text and len(tokens.issued) <= 3


def test_a_wrong_client_secret_is_incomplete_and_not_shown(bench):
    tokens = TokenServer(bench)
    outcome = bench.run(bench.seller("mef122") | {"auth": tokens.auth | {"clientSecret": "wrong-secret"}})
    assert outcome.code == 3 and "invalid_client" in outcome.text and not bench.requests
    assert "wrong-secret" not in outcome.everything()


def test_a_malformed_401_fails_the_payload_row(bench):
    tokens = TokenServer(bench)
    outcome = bench.run(guarded_target(bench, tokens, refusal={"message": "Unauthorized"}))
    assert "R9" in outcome.with_status("fail")


def test_a_service_that_needs_no_credentials_is_an_advisory(bench):
    outcome = bench.run(bench.seller("mef122") | {"headers": {"X-Api-Key": "key-0123456789", "X-Tenant": "Cork"}})
    assert (outcome.code, outcome.advisories) == (0, ["The service answers without credentials."])
    assert all(request.header("x-tenant") == "Cork" for request in bench.requests)


def test_no_secret_reaches_any_output_even_when_echoed(bench, monkeypatch):
    tokens = TokenServer(bench)
    monkeypatch.setenv("PARTNER_KEY", "fixed-header-value-4711")

    async def echoing(request, inner):
        if request.method == "POST" and b"Mill" not in request.body:
            return await inner(request)
        token = (request.header("authorization") or "Bearer none").split()[1]
        spellings = [
            SECRET,
            quote(SECRET, safe=""),
            base64.b64encode(f"x:{SECRET}".encode()).decode(),
            token,
            token[:22],
        ]
        body = json.dumps({"code": " ".join(spellings), "reason": "x" * 380 + token, token: dict(request.headers)})
        return json_response(404, body.replace("/", "\\/").encode(), X_Debug=token, Set_Cookie="sid=cookie-0123456789")

    target = bench.seller("mef121", wrap=echoing) | {"auth": tokens.auth, "headers": {"X-Partner": "${PARTNER_KEY}"}}
    by_command = bench.run(target, "--allure", "reports/allure")
    reporting = ["--showlocals", "--alluredir", "py/allure", "--junitxml", "py/j.xml"]
    by_pytest = bench.pytest(target, "-m", "R20 or UC1", "-n", 2, *reporting, out="py")
    in_base64 = base64.b64encode(SECRET[1:13].encode()).decode()
    for outcome in (by_command, by_pytest):
        assert outcome.code == 1
        for fragment in ("s3cr3t", "abcdefghijk", "fixed-header-value", "cookie-0123", in_base64):
            assert fragment not in outcome.everything()
    curl = by_command.rows()["R10"]["evidence"][0]["curl"]
    assert '-H "Authorization: Bearer $LSO_TOKEN"' in curl and '-H "X-Partner: $LSO_X_PARTNER"' in curl


@pytest.mark.slow
def test_mutual_tls_with_a_private_ca(bench):
    authority = trustme.CA()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.verify_mode = ssl.CERT_REQUIRED
    authority.configure_trust(context)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    client = authority.issue_cert("buyer.example")
    bench.write(authority.cert_pem.bytes(), "lab/ca.pem")
    bench.write(client.cert_chain_pems[0].bytes(), "lab/c.pem")
    bench.write(client.private_key_pem.bytes(), "lab/c.key")
    target = bench.seller("mef122")
    target["url"] = bench.raw_server(relay_to(target["url"]), tls=context)

    def run(**tls):
        return bench.run(bench.write(target | {"tls": tls}, "lab/target.json"))

    assert run(ca="ca.pem", cert="c.pem", key="c.key").code == 0
    assert run(ca="ca.pem").code == 3
    untrusted = run(cert="c.pem", key="c.key")
    assert untrusted.code == 3 and "tls.ca" in untrusted.text
    assert run(ca="c.key").code == run(cert="ca.pem", key="c.key").code == 2


def test_a_proxy_from_the_environment_is_used(bench, monkeypatch):
    target = bench.seller("mef122")
    monkeypatch.setenv("HTTP_PROXY", bench.raw_server(relay_to(target["url"])))
    target["url"] = bench.closed_port()
    assert bench.run(target).code == 0
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert bench.run(target).code == 3
