"""Exchanges as HAR 1.2. Our own fields, under `_lso`, let `audit` judge them as the run did."""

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
from conformance.traffic.exchange import Exchange, Message, Response


def _pairs(pairs: Iterable[tuple[str, str]]) -> list[JsonObject]:
    return [{"name": name, "value": value} for name, value in pairs]


def _content(message: Message) -> JsonObject:
    content: JsonObject = {"mimeType": message.header("content-type") or ""}
    if message.body is None:
        return content
    try:
        return content | {"text": message.body.decode()}
    except UnicodeDecodeError:
        return content | {"text": base64.b64encode(message.body).decode(), "encoding": "base64"}


def _common(message: Message) -> JsonObject:
    sizes = {"headersSize": -1, "bodySize": len(message.body or b"")}
    return {"httpVersion": "HTTP/1.1", "cookies": [], "headers": _pairs(message.headers)} | sizes


def har_entry(exchange: Exchange, run: JsonObject | None = None) -> JsonObject:
    """`exchange` must be redacted already. `run` is what else the judgement depended on."""
    request, response = exchange.request, exchange.response or Response(status=0, body=None)
    milliseconds = round(exchange.seconds * 1000, 3)
    context = {"intent": exchange.intent, "standard": exchange.standard, "scenario": exchange.scenario}
    context |= {"failure": exchange.failure, "encodingError": response.encoding_error}
    return {
        "startedDateTime": datetime.fromtimestamp(exchange.started, UTC).isoformat(timespec="milliseconds"),
        "time": milliseconds,
        "request": {"method": request.method, "url": request.url, "queryString": _pairs(request.query.items())}
        | _common(request)
        | ({"postData": _content(request)} if request.body else {}),
        "response": {"status": response.status, "statusText": "", "redirectURL": ""}
        | _common(response)
        | {"content": {"size": len(response.body or b"")} | _content(response)},
        "cache": {},
        "timings": {"send": 0, "wait": milliseconds, "receive": 0},
        "_lso": {name: value for name, value in (context | (run or {})).items() if value},
    }


class HarWriter:
    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._separator = "\n"

    def add(self, entry: JsonObject) -> None:
        self._file.write(self._separator + json.dumps(entry))
        self._separator = ",\n"


@contextmanager
def writing_har(path: Path) -> Iterator[HarWriter]:
    with replacing(path) as file:
        creator = json.dumps({"name": TOOL, "version": __version__})
        file.write(f'{{"log": {{"version": "1.2", "creator": {creator}, "entries": [')
        yield HarWriter(file)
        file.write("\n]}}\n")
