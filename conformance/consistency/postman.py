"""The request bodies and saved responses of a Postman collection."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from conformance.consistency.model import Place, Result
from conformance.consistency.parsing import UnparsableError, parse_json
from conformance.consistency.structure import listed, mapping
from conformance.jsondata import Json, JsonObject

# Postman fills in variables and strips comments before it sends. Strings come first, to be left alone.
_NOT_YET_JSON = re.compile(r'("(?:[^"\\]|\\.)*+"?)|(\{\{[^{}"]+\}\})|//[^\n]*|/\*.*?(?:\*/|\Z)', re.S)


@dataclass(frozen=True)
class Message:
    value: Json
    place: Place
    method: str
    url: str
    status: str


def is_collection(document: Json) -> bool:
    found = mapping(mapping(document).get("collection", document))
    return isinstance(found.get("item"), list) and isinstance(found.get("info"), dict)


def messages_in(folder: JsonObject, place: Place, result: Result) -> Iterator[Message]:
    if isinstance(folder.get("collection"), dict):
        yield from messages_in(folder["collection"], place.at("/collection"), result)
    for index, item in enumerate(map(mapping, listed(folder.get("item")))):
        at, request = place.at(f"/item/{index}"), _request(item.get("request"))
        yield from messages_in(item, at, result)
        body = mapping(request.get("body"))
        if body.get("mode", "raw") == "raw":
            yield from _message(body.get("raw"), at.at("/request/body/raw"), request, "", result)
        else:
            result.skip(at.at("/request/body"), "The body is not JSON.")
        for number, response in enumerate(map(mapping, listed(item.get("response")))):
            asked, status = _request(response.get("originalRequest")) or request, str(response.get("code") or 200)
            yield from _message(response.get("body"), at.at(f"/response/{number}/body"), asked, status, result)


def _request(given: Json) -> JsonObject:
    return {"url": given} if isinstance(given, str) else mapping(given)


def _message(text: Json, place: Place, request: JsonObject, status: str, result: Result) -> Iterator[Message]:
    if not isinstance(text, str) or not text.strip():
        return
    if not text.lstrip().startswith(("{", "[", "/")):
        result.skip(place, "The body is not JSON.")
        return
    try:
        value, repeats = parse_json(
            _NOT_YET_JSON.sub(lambda found: f'"{found[2]}"' if found[2] else found[1] or "", text)
        )
    except UnparsableError as error:
        if "{{" in text:
            result.skip(place, "The body is not JSON until its variables are filled in.")
        else:
            result.defect("syntax", place, error.what, error.mend)
        return
    for pointer in repeats:
        result.defect("duplicate-key", place.at(pointer), "The key is written twice.", "Remove one of the two.")
    url = request.get("url")
    if isinstance(url, dict):
        url = url.get("raw") or "/" + "/".join(map(str, listed(url.get("path"))))
    yield Message(value, place, str(request.get("method", "GET")), str(url), status)
