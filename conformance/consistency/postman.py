"""Finding the request bodies and saved responses of a Postman collection."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from conformance.consistency.model import Place, Result
from conformance.consistency.parsing import UnparsableError, parse_json, record_duplicate_keys
from conformance.consistency.structure import listed, mapping
from conformance.jsondata import Json, JsonObject

_STRING_VARIABLE_OR_COMMENT = re.compile(
    r"""
    (?P<string> "(?:[^"\\]|\\.)*+"? )  # first, so that nothing within a string is taken for one of the others
    | (?P<variable> \{\{[^{}"]+\}\} )
    | //[^\n]*
    | /\*.*?(?:\*/|\Z)
    """,
    re.DOTALL | re.VERBOSE,
)


@dataclass(frozen=True)
class Message:
    """The JSON body of a request or a saved response, with what identifies its operation."""

    value: Json
    place: Place
    method: str
    url: str
    status: str
    """Empty for a request."""


def is_collection(document: Json) -> bool:
    """Whether a file is a Postman collection, by itself or wrapped in `collection`."""
    collection = mapping(mapping(document).get("collection", document))
    return isinstance(collection.get("item"), list) and isinstance(collection.get("info"), dict)


def messages_in(folder: JsonObject, place: Place, result: Result) -> Iterator[Message]:
    """Every JSON body in a collection or in one of its folders. Any other body is recorded in `result`."""
    if isinstance(folder.get("collection"), dict):
        yield from messages_in(folder["collection"], place.at("/collection"), result)
    for index, item in enumerate(listed(folder.get("item"))):
        # An item is a folder or a request.
        item_place = place.at(f"/item/{index}")
        yield from messages_in(mapping(item), item_place, result)
        yield from _request_and_responses(mapping(item), item_place, result)


def _request_and_responses(item: JsonObject, place: Place, result: Result) -> Iterator[Message]:
    request = _as_request(item.get("request"))
    body = mapping(request.get("body"))
    if body.get("mode", "raw") == "raw":
        yield from _message(body.get("raw"), place.at("/request/body/raw"), request, "", result)
    else:
        result.skip(place.at("/request/body"), "The body is not JSON.")
    for index, response in enumerate(map(mapping, listed(item.get("response")))):
        original_request = _as_request(response.get("originalRequest")) or request
        status = str(response.get("code") or 200)
        yield from _message(response.get("body"), place.at(f"/response/{index}/body"), original_request, status, result)


def _as_request(value: Json) -> JsonObject:
    """A request may be written as its URL alone."""
    return {"url": value} if isinstance(value, str) else mapping(value)


def _message(text: Json, place: Place, request: JsonObject, status: str, result: Result) -> Iterator[Message]:
    """Yields the message whose body is `text`, or nothing if that is empty or is not JSON."""
    if not isinstance(text, str) or not text.strip():
        return
    if not text.lstrip().startswith(("{", "[", "/")):
        result.skip(place, "The body is not JSON.")
        return
    try:
        value, duplicate_keys = parse_json(_as_plain_json(text))
    except UnparsableError as error:
        if "{{" in text:
            result.skip(place, "The body is not JSON until its variables are filled in.")
        else:
            result.defect("syntax", place, error.what, error.mend)
        return
    record_duplicate_keys(duplicate_keys, place, result)
    yield Message(value, place, str(request.get("method", "GET")), _url_of(request), status)


def _as_plain_json(text: str) -> str:
    """The text without comments, and with each bare `{{variable}}` in quotes. Postman sees to both before it sends."""

    def replacement(match: re.Match[str]) -> str:
        if match["variable"]:
            return f'"{match["variable"]}"'
        return match["string"] or ""

    return _STRING_VARIABLE_OR_COMMENT.sub(replacement, text)


def _url_of(request: JsonObject) -> str:
    url = request.get("url")
    if not isinstance(url, dict):
        return str(url)
    if url.get("raw"):
        return str(url["raw"])
    return "/" + "/".join(map(str, listed(url.get("path"))))
