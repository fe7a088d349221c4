"""What a Seller said in an error, whichever framework wrote the body."""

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
_PROSE = re.compile(r"reason|message|msg|detail|title|description|faultstring|error|exception")
_PLACES = ("propertypath", "field", "loc")
_UNSEEN = re.compile(r"<(script|style)\b.*?(</\1\s*>|$)", re.IGNORECASE | re.DOTALL)
_TAG = re.compile(r"<[!/?a-zA-Z][^<>]*>")


def error_text(response: Response | None, secrets: Secrets) -> str:
    """Empty for a success. Redacted before and after it is decoded, since either spelling may be the secret's."""
    if response is None or response.status < 400 or not response.body:
        return ""
    if response.json is ABSENT:
        text = secrets.text(response.body.decode("utf-8", "replace"))[:_MAX_TEXT_READ]
        if "ml" in response.media_type or text.lstrip().startswith("<"):
            text = html.unescape(_TAG.sub(" ", _UNSEEN.sub(" ", text)))
    else:
        pieces = list(_sentences(response.json, is_prose=True)) or list(_codes(response.json))
        text = secrets.text("; ".join(dict.fromkeys(pieces)))
    return clip(secrets.text(" ".join(text.split())), MAX_TEXT_SHOWN)


def status_in_words(status: int, said: str = "") -> str:
    """To follow "got"."""
    return f"{status}{', a crash' * is_crash(status)}" + (f', saying "{said}"' if said else "")


def _sentences(value: Json, *, is_prose: bool) -> Iterator[str]:
    if isinstance(value, str) and is_prose and value.strip():
        yield value
    elif isinstance(value, list):
        for each in value:
            yield from _sentences(each, is_prose=is_prose)
    elif isinstance(value, dict):
        for name, each in value.items():
            if fold(name) in _PLACES and each and isinstance(each, str | list):
                yield f"at {each if isinstance(each, str) else '/'.join(map(str, each))}"
            else:
                # Some frameworks list their complaints under the name of the attribute.
                is_complaint = is_prose and isinstance(each, list)
                yield from _sentences(each, is_prose=is_complaint or bool(_PROSE.search(name.lower())))


def _codes(body: Json) -> Iterator[str]:
    for error in body if isinstance(body, list) else [body]:
        if isinstance(error, dict) and isinstance(error.get("code"), str):
            yield error["code"]
