"""Finding what a Seller said in an error's body, whichever framework wrote it, and quoting that in a sentence."""

import html
import re
from collections.abc import Iterator

from conformance.jsondata import ABSENT, Json
from conformance.rules.wording import is_crash
from conformance.text import clip, fold
from conformance.traffic.exchange import Response
from conformance.traffic.redaction import Secrets

MAX_TEXT_SHOWN = 400
_MAX_TEXT_READ = 20_000
_PROSE_ATTRIBUTE = re.compile(r"reason|message|msg|detail|title|description|faultstring|error|exception")
_LOCATION_ATTRIBUTES = ("propertypath", "field", "loc")
_SCRIPT_OR_STYLE = re.compile(r"<(script|style)\b.*?(</\1\s*>|$)", re.IGNORECASE | re.DOTALL)
_TAG = re.compile(r"<[!/?a-zA-Z][^<>]*>")


def error_text(response: Response | None, secrets: Secrets) -> str:
    """The words of an error on one line, or nothing for a success.

    It is redacted both before and after it is decoded, since either spelling may be the secret's.
    """
    if response is None or response.status < 400 or not response.body:
        return ""
    if response.json is ABSENT:
        text = secrets.text(response.body.decode("utf-8", "replace"))[:_MAX_TEXT_READ]
        is_markup = "ml" in response.media_type or text.lstrip().startswith("<")  # HTML or XML
        if is_markup:
            text = _without_markup(text)
    else:
        text = secrets.text(_text_of_json(response.json))
    one_line = " ".join(text.split())
    return clip(secrets.text(one_line), MAX_TEXT_SHOWN)


def status_in_words(status: int, said: str = "") -> str:
    """A status as it reads after "got", such as: 500, a crash, saying "Pool exhausted"."""
    words = str(status)
    if is_crash(status):
        words += ", a crash"
    if said:
        words += f', saying "{said}"'
    return words


def with_full_stop(sentence: str) -> str:
    """End a sentence, unless it closes with a quotation that has ended it already."""
    return sentence if sentence.endswith(('."', '!"', '?"')) else f"{sentence}."


def _without_markup(text: str) -> str:
    visible = _SCRIPT_OR_STYLE.sub(" ", text)
    return html.unescape(_TAG.sub(" ", visible))


def _text_of_json(body: Json) -> str:
    """The sentences in a JSON error or, if it has none, its codes."""
    pieces = list(_sentences(body, is_prose=True))
    if not pieces:
        pieces = _codes(body)
    return "; ".join(dict.fromkeys(pieces))


def _sentences(value: Json, *, is_prose: bool) -> Iterator[str]:
    """The strings in `value` that are meant for people. `is_prose` says whether the attribute that holds it is."""
    if isinstance(value, str):
        if is_prose and value.strip():
            yield value
    elif isinstance(value, list):
        for entry in value:
            yield from _sentences(entry, is_prose=is_prose)
    elif isinstance(value, dict):
        for name, child in value.items():
            if location := _location(name, child):
                yield f"at {location}"
                continue
            # Some frameworks list their complaints under the name of the attribute.
            is_complaint = is_prose and isinstance(child, list)
            has_prose_name = bool(_PROSE_ATTRIBUTE.search(name.lower()))
            yield from _sentences(child, is_prose=is_complaint or has_prose_name)


def _location(name: str, value: Json) -> str:
    """The place in the request that an attribute such as `field` names. Empty for any other attribute."""
    if fold(name) not in _LOCATION_ATTRIBUTES:
        return ""
    if isinstance(value, list):
        return "/".join(map(str, value))
    return value if isinstance(value, str) else ""


def _codes(body: Json) -> list[str]:
    errors = body if isinstance(body, list) else [body]
    return [error["code"] for error in errors if isinstance(error, dict) and isinstance(error.get("code"), str)]
