"""Building the HTTP request for an Ask, and marking the requests that a real Buyer would not send."""

import json
from dataclasses import replace
from urllib.parse import quote, urlencode

from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.jsondata import ABSENT, value_at
from conformance.traffic.exchange import PROBE_HEADER, Intent, Request

_WRONG_ON_PURPOSE = (Intent.INVALID, Intent.ANONYMOUS, Intent.FORGED)


def request_for(ask: Ask, base_url: str, parties: dict[str, str]) -> Request:
    """The request, without credentials. `parties` go in its query, unless `ask` gives them other values."""
    method, _, path = ask.operation.partition(" ")
    url = base_url + path.replace("{id}", _encoded_id(ask.id))
    if query := parties | ask.query:
        url += "?" + urlencode(query, quote_via=quote)
    if ask.body is ABSENT:
        return Request(method=method, url=url)
    body = ask.body if isinstance(ask.body, bytes) else json.dumps(ask.body, ensure_ascii=False).encode()
    return Request(method=method, url=url, headers=(("Content-Type", ask.media_type),), body=body)


def _encoded_id(resource_id: str) -> str:
    if not resource_id.strip("."):
        # An id of dots alone would otherwise be read as a step up the path.
        return "%2E" * len(resource_id)
    return quote(resource_id, safe="")


class ProbeMarker:
    """Adds the probe header to requests that are wrong on purpose, or that submit again what an earlier one did.

    The header keeps a sandbox from grading such a request as a Buyer's mistake.
    """

    def __init__(self) -> None:
        self._submissions: set[str] = set()

    def marked(self, standard: Standard, request: Request, intent: Intent) -> Request:
        """`request`, with the header if it needs one. What it submits is remembered."""
        is_repeat = False
        if standard.echo and intent is not Intent.INVALID:
            is_repeat = self._remember_submission(request, standard.echo)
        if intent in _WRONG_ON_PURPOSE:
            return _with_probe_header(request, intent.value)
        if is_repeat:
            return _with_probe_header(request, "repeat")
        return request

    def _remember_submission(self, request: Request, pointer: str) -> bool:
        """Remember what `request` submits at `pointer`, and say whether an earlier request submitted the same."""
        submitted = value_at(request.json, pointer)
        if not submitted:
            return False
        submission = json.dumps(submitted, sort_keys=True)
        is_repeat = submission in self._submissions
        self._submissions.add(submission)
        return is_repeat


def _with_probe_header(request: Request, value: str) -> Request:
    return replace(request, headers=(*request.headers, (PROBE_HEADER, value)))
