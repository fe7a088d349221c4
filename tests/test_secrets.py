"""Secrets that `init` must not write, and those that workers tell each other."""

import pytest
import yaml

from conformance.traffic.redaction import MASK, Secrets
from conformance.traffic.shared_secrets import SharedSecrets


def test_a_worker_masks_the_token_of_another(tmp_path):
    known = Secrets()
    known.add("client-secret")
    one = SharedSecrets(known, tmp_path)
    other = SharedSecrets(known, tmp_path)
    for token in ("first-token", "renewed-token"):
        one.add(token, "client-secret", "")
        assert other.text(f"{token} client-secret") == f"{MASK} {MASK}"
    [file] = (tmp_path / "secrets").iterdir()
    assert "client-secret" not in file.read_text()
    assert file.stat().st_mode & 0o077 == 0


def test_a_line_that_is_still_being_written_is_read_later(tmp_path):
    secrets = SharedSecrets(Secrets(), tmp_path)
    file = tmp_path / "secrets" / "1"
    file.write_text('["first-token"]\n["second-')
    assert secrets.text("first-token") == MASK
    file.write_text('["first-token"]\n["second-token"]\n')
    assert secrets.text("second-token") == MASK


def init(bench, *options):
    """What `init` prints and writes, and the headers in its file."""
    recording = bench.write({"log": {"entries": []}}, "a.har")
    outcome = bench.cli("init", bench.closed_port(), "--from", recording, *options)
    text = (bench.folder / "target.yaml").read_text()
    return outcome.text + text, yaml.safe_load(text)


@pytest.mark.parametrize(
    ("header", "variable"),
    [
        ("X-Gateway-Pass: hunter2", "X_GATEWAY_PASS"),
        ("X-Gate: hunter2-${PATH}", "X_GATE"),
        ("User: hunter2", "HEADER_USER"),
        ("Authorization: hunter2", "AUTHORIZATION"),
    ],
)
def test_init_writes_a_variable_for_any_header(bench, header, variable):
    output, target = init(bench, "--header", header)
    assert list(target["headers"].values()) == ["${" + variable + "}"]
    assert f"export {variable}=" in output and "hunter" not in output


def test_init_writes_a_variable_for_any_borrowed_header(bench):
    auth = {"type": "oauth2", "tokenUrl": "https://login.invalid", "clientId": "lab", "clientSecret": "hunter1"}
    auth |= {"headers": {"X-Gate": "hunter2"}, "params": {"audience": "lso"}}
    output, target = init(bench, "--access", bench.write({"auth": auth, "headers": {"X-Gate": "hunter3"}}))
    assert "hunter" not in output
    assert (target["headers"], target["auth"]["headers"]) == ({"X-Gate": "${X_GATE}"}, {"X-Gate": "${TOKEN_X_GATE}"})
    assert target["auth"]["params"] == {"audience": "lso"}
