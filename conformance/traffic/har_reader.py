"""A HAR entry, as browsers, proxies and gateways write it, to an exchange."""

from urllib.parse import urlencode

from conformance.files import MEGABYTE
from conformance.jsondata import Json, JsonObject
from conformance.traffic.codings import MAX_BODY, MAX_VALUES
from conformance.traffic.exchange import Exchange, Headers, Intent, Message, Request, Response
from conformance.traffic.har_bodies import Recovered, recover
from conformance.traffic.har_files import HarFiles


class UnusableEntryError(Exception):
    """The message is the reason that the report gives."""


def exchange_from(entry: Json, files: HarFiles | None = None) -> Exchange:
    """Without `files`, a body that is kept beside the recording counts as not recorded."""
    try:
        return _exchange(entry, files)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise UnusableEntryError("not a well-formed HAR entry") from None


def _exchange(entry: JsonObject, files: HarFiles | None) -> Exchange:
    raw = entry["request"]
    url = _text(raw["url"])
    if "?" not in url and raw.get("queryString"):
        url += "?" + urlencode(_pairs(raw["queryString"]))
    posted = raw.get("postData") or {}
    headers = _headers(raw, posted)
    method = _text(raw["method"]).upper()
    ours = entry.get("_lso") or {}
    has_body = posted or method in ("POST", "PUT", "PATCH")
    body, error, why_lost = _body(raw, posted, headers, files, ours) if has_body else Recovered(b"")
    request = Request(
        method=method, url=url, headers=headers, body=body, encoding_error=error, why_lost=why_lost.format("request")
    )
    if request.parts.scheme not in ("http", "https") and not url.startswith("/"):
        raise UnusableEntryError("not a request to this API")
    return Exchange(
        request=request,
        response=_response(entry.get("response") or {}, files, ours),
        failure=_text(ours.get("failure", "")),
        intent=Intent(ours.get("intent", Intent.RECORDED)),
        standard=_text(ours.get("standard", "")),
        scenario=_text(ours.get("scenario", "")),
    )


def _response(raw: JsonObject, files: HarFiles | None, ours: JsonObject) -> Response | None:
    status = int(raw.get("status") or 0)
    if not 200 <= status < 600:
        return None
    content = raw.get("content") or {}
    headers = _headers(raw, content)
    # A browser keeps the status of a response that was aborted halfway through its body.
    body, error, why_lost = Recovered(None) if raw.get("_error") else _body(raw, content, headers, files, ours)
    if status == 204 and body is None:
        body, why_lost = b"", ""
    error = _text(ours.get("encodingError", "")) or error
    return Response(
        status=status, headers=headers, body=body, encoding_error=error, why_lost=why_lost.format("response")
    )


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


def _body(
    raw: JsonObject, content: JsonObject, headers: Headers, files: HarFiles | None, ours: JsonObject
) -> Recovered:
    # Where a run found that a body does not decode, we kept what could be read of it.
    head = Message(headers=() if ours.get("encodingError") else headers)
    recovered = recover(raw, content, head, files, is_ours=bool(ours))
    body = recovered.body or b""
    if len(body) > MAX_BODY:
        raise UnusableEntryError(f"a body larger than the limit of {MAX_BODY // MEGABYTE} MB")
    if len(body) > MAX_VALUES and Message(body=body).values > MAX_VALUES:
        raise UnusableEntryError(f"a body with more than the limit of {MAX_VALUES} values")
    return recovered
