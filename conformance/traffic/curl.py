"""A shell line that repeats a request. Secrets become variables, and nothing else is expanded."""

import re
import shlex

from conformance.text import printable
from conformance.traffic.exchange import Request
from conformance.traffic.redaction import MASK

MAX_INLINE_BODY = 100_000
_SET_BY_CURL = {"host", "content-length", "connection", "accept-encoding", "transfer-encoding", "user-agent"}


def curl_line(request: Request, options: tuple[str, ...] = ()) -> str:
    """`request` must be redacted already."""
    words = ["curl", "-i", "--globoff", *map(_quoted, options), "-X", _quoted(request.method)]
    words.append(_with_variable(request.url, "LSO_SECRET"))
    for name, value in request.headers:
        if name.lower() not in _SET_BY_CURL and re.fullmatch(r"\w[\w.-]*", name, re.ASCII):
            variable = "LSO_TOKEN" if name.lower() == "authorization" else "LSO_" + re.sub(r"\W", "_", name).upper()
            words += ["-H", _with_variable(f"{name}: {value}", variable)]
    if request.body and len(request.body) > MAX_INLINE_BODY:
        words += ["--data-binary", "@request-body.json"]
    elif request.body:
        text = request.body.decode("utf-8", "replace")
        # In JSON, raw line breaks and tabs are only layout, and an escape means the character itself.
        words += ["--data-raw", _quoted(text if request.json_error else re.sub(r"[\r\n\t]\s*", " ", text))]
    return " ".join(words)


def _quoted(text: str) -> str:
    return shlex.quote(printable(text))


def _with_variable(text: str, variable: str) -> str:
    before, mask, after = text.partition(MASK)
    if mask and not after and re.fullmatch(r"[\w.: -]*", before, re.ASCII):
        return f'"{before}${variable}"'
    return f'"${variable}"'.join(_quoted(part) if part else "" for part in text.split(MASK))
