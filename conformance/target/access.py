"""Checking a target file's `auth`, `headers` and `tls`. No message quotes a value, which may be a secret."""

import os
import re
from pathlib import Path

from conformance.aliases import keep
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject
from conformance.target.sections import Location
from conformance.target.source import Source
from conformance.target.urls import url_problem

_HEADER_NAME = re.compile(r"[A-Za-z0-9][\w.-]*", re.ASCII)
_HEADER_VALUE = re.compile(r"[ -~]*")
_KEY_MATERIAL = re.compile(r"-----BEGIN|\n|^\{|^[\w+/=-]{43,}$")
"""A key that was pasted where its path belongs: as PEM, as a JWK, or as bare base64."""
_LONGEST_PATH = 250
_REQUIRED_KEYS = {"bearer": ["token"], "oauth2": ["tokenUrl", "clientId"]}
_ONLY_FOR_OAUTH2 = ("privateKey", "keyId", "params", "headers")
_RESERVED_PARAMS = ("client_id", "client_secret", "client_assertion", "client_assertion_type")
FILE_KEYS = (("tls", "ca"), ("tls", "cert"), ("tls", "key"), ("auth", "privateKey"))
"""Each section and key whose value is the path of a file."""


def check_no_blanks(source: Source) -> None:
    """Refuse a header or a token parameter that has no value, and a parameter that is not text.

    YAML reads `{X-Key:abc}` as a key with no value, which would otherwise be left out in silence.
    """
    auth = source.data.get("auth")
    if not isinstance(auth, dict):
        auth = {}
    _check_all_have_values(source, ("headers",), source.data.get("headers"), "header")
    _check_all_have_values(source, ("auth", "headers"), auth.get("headers"), "header")
    params = auth.get("params")
    _check_all_have_values(source, ("auth", "params"), params, "field")
    if not isinstance(params, dict):
        return
    for name, value in params.items():
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(text, str) for text in values):
            raise source.error(("auth", "params", name), "must be text, or a list of texts.")


def _check_all_have_values(source: Source, location: Location, mapping: Json, noun: str) -> None:
    if isinstance(mapping, dict) and None in mapping.values():
        raise source.error(location, f"a {noun} has no value. Is there a space after each colon?")


def resolve_files(source: Source, data: JsonObject) -> None:
    """Replace each file name in `tls` and `auth` with the absolute path of a file that exists."""
    for section_name, key in FILE_KEYS:
        section = data.get(section_name)
        if isinstance(section, dict) and isinstance(section.get(key), str):
            section[key] = _existing_file(source, (section_name, key), section[key])


def _existing_file(source: Source, location: Location, name: str) -> Path:
    path = source.path.parent / os.path.expanduser(name)  # noqa: PTH111 - Path's own raises for an unknown user
    if os.path.isfile(path):  # noqa: PTH113 - Path's own raises for a name that is too long
        return path.resolve()
    if len(name) > _LONGEST_PATH or _KEY_MATERIAL.search(name):
        raise source.error(location, "must be the path of a PEM file that exists, not its content.")
    raise source.error(location, f"there is no file {path}. Paths are relative to the target file.")


def check_access(source: Source, data: JsonObject) -> None:
    """Check what the types alone cannot: which keys go together, and that each value can be sent."""
    if "auth" in data:
        _check_auth(source, data["auth"])
    _check_headers(source, ("headers",), data.get("headers", {}))
    if "key" in data.get("tls", {}) and "cert" not in data["tls"]:
        raise source.error(("tls", "key"), "a key needs its certificate. Add `cert`.")


def _check_auth(source: Source, auth: Json) -> None:
    for key in _REQUIRED_KEYS[auth["type"]]:
        if not auth.get(key):
            raise source.error(("auth", key), f"this key is required with `type: {auth['type']}`. Add it.")
    if "tokenUrl" in auth and (problem := url_problem(auth["tokenUrl"], allow_query=True)):
        raise source.error(("auth", "tokenUrl"), problem)
    if not _HEADER_VALUE.fullmatch(auth.get("token", "").strip()):
        raise source.error(("auth", "token"), "must be one line of ASCII text.")
    if auth["type"] == "oauth2":
        _check_token_request(source, auth)
        return
    for key in _ONLY_FOR_OAUTH2:
        if auth.get(key):
            raise source.error(("auth", key), "this key is for the token request of `type: oauth2`.")


def _check_token_request(source: Source, auth: Json) -> None:
    _check_headers(source, ("auth", "headers"), auth.get("headers", {}))
    for name in auth.get("params", {}):
        if name in _RESERVED_PARAMS:
            problem = "this field is filled in from `clientId`, `clientSecret` or `privateKey`. Remove it."
            raise source.error(("auth", "params", name), problem)
    if "privateKey" in auth:
        _check_private_key(source, auth)
    else:
        _check_client_secret(source, auth)


def _check_client_secret(source: Source, auth: Json) -> None:
    if not auth.get("clientSecret"):
        problem = "this key is required with `type: oauth2`. Add it, or `privateKey`."
        raise source.error(("auth", "clientSecret"), problem)
    if "keyId" in auth:
        raise source.error(("auth", "keyId"), "it names a key. Add `privateKey`, or remove it.")


def _check_private_key(source: Source, auth: Json) -> None:
    if "clientSecret" in auth:
        raise source.error(("auth", "privateKey"), "it stands in place of `clientSecret`. Remove one of the two.")
    from conformance.target.signing import signing_key

    try:
        signing_key(auth["privateKey"])
    except InputError as error:
        raise source.error(("auth", "privateKey"), str(error)) from None


def _check_headers(source: Source, location: Location, headers: JsonObject) -> None:
    for name, value in headers.items():
        if not _HEADER_NAME.fullmatch(name) or not _HEADER_VALUE.fullmatch(value.strip()):
            raise source.error((*location, name), "a header needs a plain name and one line of ASCII text.")


keep(__name__)
