"""Checking a target file's `auth`, `headers` and `tls`. No message quotes a value, which may be a secret."""

import os
import re
from pathlib import Path

from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject
from conformance.target.sections import Location
from conformance.target.source import Source
from conformance.target.urls import url_problem

_HEADER_NAME = re.compile(r"[A-Za-z0-9][\w.-]*", re.ASCII)
_HEADER_VALUE = re.compile(r"[ -~]*")
_KEY_MATERIAL = re.compile(r"-----BEGIN|\n|^\{|^[\w+/=-]{43,}$")
_REQUIRED = {"bearer": ["token"], "oauth2": ["tokenUrl", "clientId"]}
_ONLY_FOR_OAUTH2 = ("privateKey", "keyId", "params", "headers")
_OUR_FIELDS = ("client_id", "client_secret", "client_assertion", "client_assertion_type")
_FILES = {"tls": ("ca", "cert", "key"), "auth": ("privateKey",)}


def check_no_blanks(source: Source) -> None:
    """`{X-Key:abc}` is a key with no value, and would otherwise be left out in silence."""
    auth = source.data["auth"] if isinstance(source.data.get("auth"), dict) else {}
    for location, mapping, what in (
        (("headers",), source.data.get("headers"), "header"),
        (("auth", "headers"), auth.get("headers"), "header"),
        (("auth", "params"), auth.get("params"), "field"),
    ):
        if isinstance(mapping, dict) and None in mapping.values():
            raise source.error(location, f"a {what} has no value. Is there a space after each colon?")
    for name, value in auth["params"].items() if isinstance(auth.get("params"), dict) else ():
        if not all(isinstance(each, str) for each in (value if isinstance(value, list) else [value])):
            raise source.error(("auth", "params", name), "must be text, or a list of texts.")


def settle_files(source: Source, data: JsonObject) -> None:
    for section, keys in _FILES.items():
        for key in keys if isinstance(data.get(section), dict) else ():
            if isinstance(name := data[section].get(key), str):
                data[section][key] = _existing_file(source, (section, key), name)


def _existing_file(source: Source, location: Location, name: str) -> Path:
    path = source.path.parent / os.path.expanduser(name)  # noqa: PTH111 - Path's own raises for an unknown user
    if os.path.isfile(path):  # noqa: PTH113 - Path's own raises for a name that is too long
        return path.resolve()
    if len(name) > 250 or _KEY_MATERIAL.search(name):
        raise source.error(location, "must be the path of a PEM file that exists, not its content.")
    raise source.error(location, f"there is no file {path}. Paths are relative to the target file.")


def check_access(source: Source, data: JsonObject) -> None:
    if "auth" in data:
        _check_auth(source, data["auth"])
    _check_headers(source, ("headers",), data.get("headers", {}))
    if "key" in data.get("tls", {}) and "cert" not in data["tls"]:
        raise source.error(("tls", "key"), "a key needs its certificate. Add `cert`.")


def _check_auth(source: Source, auth: Json) -> None:
    for key in _REQUIRED[auth["type"]]:
        if not auth.get(key):
            raise source.error(("auth", key), f"this key is required with `type: {auth['type']}`. Add it.")
    if "tokenUrl" in auth and (problem := url_problem(auth["tokenUrl"], allow_query=True)):
        raise source.error(("auth", "tokenUrl"), problem)
    if not _HEADER_VALUE.fullmatch(auth.get("token", "").strip()):
        raise source.error(("auth", "token"), "must be one line of ASCII text.")
    if auth["type"] == "oauth2":
        _check_token_request(source, auth)
    elif misplaced := next((key for key in _ONLY_FOR_OAUTH2 if auth.get(key)), None):
        raise source.error(("auth", misplaced), "this key is for the token request of `type: oauth2`.")


def _check_token_request(source: Source, auth: Json) -> None:
    _check_headers(source, ("auth", "headers"), auth.get("headers", {}))
    for name in auth.get("params", {}):
        if name in _OUR_FIELDS:
            raise source.error(("auth", "params", name), "it comes from `clientId`, `clientSecret` or `privateKey`.")
    if "privateKey" not in auth:
        if not auth.get("clientSecret"):
            problem = "this key is required with `type: oauth2`. Add it, or `privateKey`."
            raise source.error(("auth", "clientSecret"), problem)
        if "keyId" in auth:
            raise source.error(("auth", "keyId"), "it names a key. Add `privateKey`, or remove it.")
        return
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
