"""What pytest shows by itself, with every kind of output turned on, holds no secret."""

import itertools
import json

import pytest
from harness import json_response

CARELESS = """
import logging, warnings
import pytest
from conformance.plugin import requirement

@pytest.fixture
def untidy(seller):
    answer = seller.retrieve("fixture")
    yield
    request = answer.exchange.request
    raise RuntimeError(answer.json)

@requirement("mef122", "R15")
@pytest.mark.parametrize("number", range(4))
def test_careless(seller, untidy, record_property, number):
    body = seller.retrieve(f"site-{number}").json
    print("printed", body)
    warnings.warn(f"warned {body}")
    record_property("body", body)
    try:
        raise ValueError(body)
    except ValueError:
        logging.getLogger("house").exception("logged %s", body)
    assert not body
"""


@pytest.mark.slow
@pytest.mark.parametrize("workers", [0, 2])
def test_no_token_reaches_pytests_outputs(bench, workers):
    numbers = itertools.count()
    tokens_seen = {}

    def grant(handler):
        # Tokens have nothing in common, or to know one would be to mask a part of the others.
        token = f"{next(numbers)}hunter{len(tokens_seen)}"
        handler.answer(200, json.dumps({"access_token": token}).encode())

    async def echoes_every_token(request, inner):
        response = await inner(request)
        tokens_seen[request.header("authorization").removeprefix("Bearer ")] = None
        if response.status != 404:
            return response
        echo = " ".join(tokens_seen)
        return json_response(404, {"code": echo, "reason": "echoed"}, X_Debug=echo, Set_Cookie="sid=hunters-cookie")

    auth = {"type": "oauth2", "tokenUrl": bench.raw_server(grant), "clientId": "lab", "clientSecret": "hunters-secret"}
    target = bench.seller("mef122", wrap=echoes_every_token) | {"auth": auth}
    bench.write(CARELESS, "house/test_careless.py")
    options = ["--lso-extend", "house", "-m", "R15", "-n", workers, "-rA", "--showlocals", "--full-trace"]
    options += ["--log-level=DEBUG", "--log-cli-level=DEBUG", "--log-file=reports/log", "-o", "junit_logging=all"]
    options += ["--junitxml", "reports/pytest.xml", "--alluredir", "reports/allure"]
    outcome = bench.pytest(target, *options)

    assert len(tokens_seen) >= max(workers, 1)
    for word in ("printed", "warned", "logged", "echoed"):
        assert word in outcome.text
    assert "hunter" not in outcome.text
    files = [path for path in outcome.folder.rglob("*") if path.is_file()]
    assert [path.name for path in files if b"hunter" in path.read_bytes()] == []
