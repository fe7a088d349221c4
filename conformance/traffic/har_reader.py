"""Turning a HAR entry, as browsers, proxies and gateways write it, into an `Exchange`."""

from urllib.parse import urlencode

from conformance.files import MEGABYTE
from conformance.jsondata import Json, JsonObject
from conformance.traffic.codings import MAX_BODY, MAX_VALUES
from conformance.traffic.exchange import Exchange, Headers, Intent, Message, Request, Response
from conformance.traffic.har_bodies import Recovered, recover
from conformance.traffic.har_files import HarFiles


class UnusableEntryError(Exception):
    """An entry that cannot be judged. The message is the reason that the report gives."""


def exchange_from(entry: Json, files: HarFiles | None = None) -> Exchange:
    """The exchange that an entry records. Without `files`, a body kept beside the recording counts as not recorded."""
    try:
        return _exchange(entry, files)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise UnusableEntryError("not a well-formed HAR entry") from None


def _exchange(entry: JsonObject, files: HarFiles | None) -> Exchange:
    our_fields = entry.get("_lso") or {}  # Only in a recording that this tool wrote.
    return Exchange(
        request=_request(entry["request"], files, our_fields),
        response=_response(entry.get("response") or {}, files, our_fields),
        failure=_text(our_fields.get("failure", "")),
        intent=Intent(our_fields.get("intent", Intent.RECORDED)),
        standard=_text(our_fields.get("standard", "")),
        scenario=_text(our_fields.get("scenario", "")),
    )


def _request(raw: JsonObject, files: HarFiles | None, our_fields: JsonObject) -> Request:
    url = _text(raw["url"])
    if "?" not in url and raw.get("queryString"):
        url += "?" + urlencode(_pairs(raw["queryString"]))
    content = raw.get("postData") or {}
    headers = _headers(raw, content)
    method = _text(raw["method"]).upper()
    encoding_error = _text(our_fields.get("requestEncodingError", ""))
    if content or method in ("POST", "PUT", "PATCH"):
        recovered = _body(raw, content, headers, files, encoding_error, is_ours=bool(our_fields))
    else:
        recovered = Recovered(b"")
    request = Request(
        method=method,
        url=url,
        headers=headers,
        body=recovered.body,
        encoding_error=encoding_error or recovered.encoding_error,
        why_lost=recovered.why_lost.format("request"),
    )
    if request.parts.scheme not in ("http", "https") and not url.startswith("/"):
        raise UnusableEntryError("not a request to this API")
    return request


def _response(raw: JsonObject, files: HarFiles | None, our_fields: JsonObject) -> Response | None:
    """None when the entry has no final response."""
    status = int(raw.get("status") or 0)
    if not 200 <= status < 600:
        return None
    content = raw.get("content") or {}
    headers = _headers(raw, content)
    encoding_error = _text(our_fields.get("encodingError", ""))
    if raw.get("_error"):
        # A browser keeps the status of a response that was aborted halfway through its body.
        recovered = Recovered(None)
    else:
        recovered = _body(raw, content, headers, files, encoding_error, is_ours=bool(our_fields))
    if status == 204 and recovered.body is None:
        recovered = Recovered(b"")
    return Response(
        status=status,
        headers=headers,
        body=recovered.body,
        encoding_error=encoding_error or recovered.encoding_error,
        why_lost=recovered.why_lost.format("response"),
    )


def _text(value: Json) -> str:
    """A value that must be a string, with any lone surrogate replaced so that it can be written out."""
    if not isinstance(value, str):
        raise TypeError
    return value if value.isascii() else value.encode("utf-8", "replace").decode()


def _pairs(raw: list[JsonObject]) -> Headers:
    return tuple((_text(pair["name"]), _text(str(pair.get("value", "")))) for pair in raw)


def _headers(raw: JsonObject, content: JsonObject) -> Headers:
    """The recorded headers, with a Content-Type from `mimeType` if they lack one."""
    headers = _pairs(raw.get("headers") or [])
    media_type = content.get("mimeType")
    if not media_type or media_type == "x-unknown":
        return headers
    if any(name.lower() == "content-type" for name, _ in headers):
        return headers
    return (*headers, ("Content-Type", _text(media_type)))


def _body(
    raw: JsonObject,
    content: JsonObject,
    headers: Headers,
    files: HarFiles | None,
    encoding_error: str,
    *,
    is_ours: bool,
) -> Recovered:
    """Raises `UnusableEntryError` when the body is beyond the limits."""
    if encoding_error:
        # The run found that the body does not decode, and kept what could be read. The headers no longer describe it.
        headers = ()
    recovered = recover(raw, content, Message(headers=headers), files, is_ours=is_ours)
    body = recovered.body or b""
    if len(body) > MAX_BODY:
        raise UnusableEntryError(f"a body larger than the limit of {MAX_BODY // MEGABYTE} MB")
    # A body has no more values than bytes, so a short one need not be counted.
    if len(body) > MAX_VALUES and Message(body=body).values > MAX_VALUES:
        raise UnusableEntryError(f"a body with more than the limit of {MAX_VALUES} values")
    return recovered
