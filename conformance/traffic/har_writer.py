"""Writing exchanges as HAR 1.2. Our own fields, under `_lso`, let `audit` judge them as the run did."""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from conformance import TOOL, __version__
from conformance.files import replacing
from conformance.jsondata import JsonObject
from conformance.traffic.exchange import Exchange, Message, Request, Response


def har_entry(exchange: Exchange, run: JsonObject | None = None) -> JsonObject:
    """The entry for `exchange`, which must be redacted already. `run` is what else the judgement depended on."""
    response = exchange.response or Response(status=0, body=None)
    milliseconds = round(exchange.seconds * 1000, 3)
    our_fields = {
        "intent": exchange.intent,
        "standard": exchange.standard,
        "scenario": exchange.scenario,
        "failure": exchange.failure,
        "encodingError": response.encoding_error,
        "requestEncodingError": exchange.request.encoding_error,
        **(run or {}),
    }
    return {
        "startedDateTime": datetime.fromtimestamp(exchange.started, UTC).isoformat(timespec="milliseconds"),
        "time": milliseconds,
        "request": _request(exchange.request),
        "response": _response(response),
        "cache": {},
        "timings": {"send": 0, "wait": milliseconds, "receive": 0},
        "_lso": {name: value for name, value in our_fields.items() if value},
    }


def _request(request: Request) -> JsonObject:
    fields = {
        "method": request.method,
        "url": request.url,
        "queryString": _pairs(request.query.items()),
        **_message_fields(request),
    }
    if request.body:
        fields["postData"] = _content(request)
    return fields


def _response(response: Response) -> JsonObject:
    return {
        "status": response.status,
        "statusText": "",
        "redirectURL": "",
        **_message_fields(response),
        "content": {"size": len(response.body or b""), **_content(response)},
    }


def _message_fields(message: Message) -> JsonObject:
    """The fields that HAR requires of both a request and a response."""
    return {
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": _pairs(message.headers),
        "headersSize": -1,  # Unknown.
        "bodySize": len(message.body or b""),
    }


def _content(message: Message) -> JsonObject:
    """The body as text, or as base64 when it is not UTF-8."""
    content: JsonObject = {"mimeType": message.header("content-type") or ""}
    if message.body is None:
        return content
    try:
        content["text"] = message.body.decode()
    except UnicodeDecodeError:
        content["text"] = base64.b64encode(message.body).decode()
        content["encoding"] = "base64"
    return content


def _pairs(pairs: Iterable[tuple[str, str]]) -> list[JsonObject]:
    return [{"name": name, "value": value} for name, value in pairs]


class HarWriter:
    """Writes entries to an open HAR file, one a line, so that none need stay in memory."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._separator = "\n"

    def add(self, entry: JsonObject) -> None:
        self._file.write(self._separator + json.dumps(entry))
        self._separator = ",\n"


@contextmanager
def writing_har(path: Path) -> Iterator[HarWriter]:
    """Write a HAR file that holds the entries added within the block."""
    with replacing(path) as file:
        creator = json.dumps({"name": TOOL, "version": __version__})
        file.write(f'{{"log": {{"version": "1.2", "creator": {creator}, "entries": [')
        yield HarWriter(file)
        file.write("\n]}}\n")
