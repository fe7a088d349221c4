"""A shell line that repeats a request. Secrets become variables, and nothing else is expanded."""

import re
import shlex

from conformance.text import printable
from conformance.traffic.exchange import Request
from conformance.traffic.redaction import MASK

MAX_INLINE_BODY = 100_000
_SET_BY_CURL = {"host", "content-length", "connection", "accept-encoding", "transfer-encoding", "user-agent"}
_LEFT_OUT = {*_SET_BY_CURL, "content-encoding"}
"""The line has the body unpacked, however it was sent."""
_PLAIN_HEADER_NAME = re.compile(r"\w[\w.-]*", re.ASCII)
_SAFE_IN_DOUBLE_QUOTES = re.compile(r"[\w.: -]*", re.ASCII)


def curl_line(request: Request, options: tuple[str, ...] = ()) -> str:
    """The curl command for `request`, which must be redacted already."""
    words = ["curl", "-i", "--globoff"]
    words += [_quoted(option) for option in options]
    words += ["-X", _quoted(request.method), _with_variable(request.url, "LSO_SECRET")]
    for name, value in request.headers:
        if name.lower() not in _LEFT_OUT and _PLAIN_HEADER_NAME.fullmatch(name):
            words += ["-H", _with_variable(f"{name}: {value}", _variable_for(name))]
    words += _body_options(request)
    return " ".join(words)


def _body_options(request: Request) -> list[str]:
    if not request.body:
        return []
    if len(request.body) > MAX_INLINE_BODY:
        return ["--data-binary", "@request-body.json"]
    text = request.body.decode("utf-8", "replace")
    if not request.json_error:
        # In JSON, raw line breaks and tabs are only layout, and an escape means the character itself.
        text = re.sub(r"[\r\n\t]\s*", " ", text)
    return ["--data-raw", _quoted(text)]


def _variable_for(header_name: str) -> str:
    """The name of the shell variable that stands for a header's secret."""
    if header_name.lower() == "authorization":
        return "LSO_TOKEN"
    return "LSO_" + re.sub(r"\W", "_", header_name).upper()


def _quoted(text: str) -> str:
    return shlex.quote(printable(text))


def _with_variable(text: str, variable: str) -> str:
    """`text` as one shell word, with `$variable` wherever a secret was masked."""
    before, mask, after = text.partition(MASK)
    if mask and not after and _SAFE_IN_DOUBLE_QUOTES.fullmatch(before):
        return f'"{before}${variable}"'
    parts = [_quoted(part) if part else "" for part in text.split(MASK)]
    return f'"${variable}"'.join(parts)
