"""A HAR entry, as browsers, proxies and gateways write it, to an exchange."""

import base64
import binascii
from urllib.parse import urlencode

from conformance.files import MEGABYTE
from conformance.jsondata import Json, JsonObject
from conformance.traffic.codings import MAX_BODY, inflate
from conformance.traffic.exchange import Exchange, Headers, Intent, Message, Request, Response
from conformance.traffic.transport import MAX_VALUES


class UnusableEntryError(Exception):
    """The message is the reason that the report gives."""


def exchange_from(entry: Json) -> Exchange:
    try:
        return _exchange(entry)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise UnusableEntryError("not a well-formed HAR entry") from None


def _exchange(entry: JsonObject) -> Exchange:
    raw = entry["request"]
    url = _text(raw["url"])
    if "?" not in url and raw.get("queryString"):
        url += "?" + urlencode(_pairs(raw["queryString"]))
    posted = raw.get("postData") or {}
    headers = _headers(raw, posted)
    method = _text(raw["method"]).upper()
    body = _body(posted, headers) if posted or method in ("POST", "PUT", "PATCH") else b""
    request = Request(method=method, url=url, headers=headers, body=body)
    if request.parts.scheme not in ("http", "https") and not url.startswith("/"):
        raise UnusableEntryError("not a request to this API")
    ours = entry.get("_lso") or {}
    return Exchange(
        request=request,
        response=_response(entry.get("response") or {}, _text(ours.get("encodingError", ""))),
        failure=_text(ours.get("failure", "")),
        intent=Intent(ours.get("intent", Intent.RECORDED)),
        standard=_text(ours.get("standard", "")),
        scenario=_text(ours.get("scenario", "")),
    )


def _response(raw: JsonObject, encoding_error: str) -> Response | None:
    status = int(raw.get("status") or 0)
    if not 200 <= status < 600:
        return None
    content = raw.get("content") or {}
    headers = _headers(raw, content)
    # A browser keeps the status of a response that was aborted halfway through its body.
    body = None if raw.get("_error") else _body(content, headers)
    body = b"" if status == 204 and body is None else body
    return Response(status=status, headers=headers, body=body, encoding_error=encoding_error)


def _text(value: Json) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value if value.isascii() else value.encode("utf-8", "replace").decode()


def _pairs(raw: list[JsonObject]) -> Headers:
    return tuple((_text(pair["name"]), _text(str(pair.get("value", "")))) for pair in raw)


def _headers(raw: JsonObject, content: JsonObject) -> Headers:
    headers = _pairs(raw.get("headers") or [])
    media_type = content.get("mimeType")
    if media_type and media_type != "x-unknown" and not any(name.lower() == "content-type" for name, _ in headers):
        return (*headers, ("Content-Type", _text(media_type)))
    return headers


def _body(content: JsonObject, headers: Headers) -> bytes | None:
    """None when the recorder left the body out, or cut it short."""
    text, size = content.get("text"), content.get("size")
    if not text:
        declared = Message(headers=headers).header("content-length")
        return b"" if declared == "0" or (text == "" and size == 0 and declared is None) else None
    try:
        body = base64.b64decode(text) if content.get("encoding") == "base64" else text.encode("utf-8", "surrogatepass")
    except binascii.Error:
        return None
    if body.startswith(b"\x1f\x8b"):
        body = inflate(body)
    if len(body) > MAX_BODY:
        raise UnusableEntryError(f"a body larger than the limit of {MAX_BODY // MEGABYTE} MB")
    if len(body) > MAX_VALUES and Message(body=body).values > MAX_VALUES:
        raise UnusableEntryError(f"a body with more than the limit of {MAX_VALUES} values")
    return None if isinstance(size, int) and size > len(body) and Message(body=body).json_error else body
