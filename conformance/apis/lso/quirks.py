"""The quirks that every LSO API can have."""

import itertools
import json
import re

from conformance.catalogue import standard
from conformance.seller.api import Visit
from conformance.seller.quirks.table import Edit, Table, error, every, has, header, put, reply, status, when

_THROTTLED_EVERY = 7


def _throttle_some() -> Edit:
    requests = itertools.count(1)

    def edit(visit: Visit) -> None:
        if next(requests) % _THROTTLED_EVERY == 0:
            every(reply(429, b"Slow down"), header("Retry-After", "0"))(visit)

    return edit


def is_past_the_end(visit: Visit) -> bool:
    """Whether a list was asked for at an offset beyond its last entry."""
    return not visit.body and visit.query.get("offset", "0") != "0"


def count_only_the_page(visit: Visit) -> None:
    visit.headers["X-Total-Count"] = str(len(visit.body))


def add_common(table: Table, *, payload: str, too_many: str, unknown_id: str, retrieval: str) -> None:
    """`add_messages`, and the faults of an API that refuses too many matches and serves the ids of the data file.

    Each keyword is the id of the standard's row on that subject.
    """
    add_messages(table, payload=payload, unknown_id=unknown_id, retrieval=retrieval)
    by_id = re.escape(standard(table.standard).retrieval)
    fault = table.fault
    fault(
        "422-is-an-object",
        payload,
        "A 422 body is one error, not a list.",
        reply(422, lambda visit: visit.body[0]),
        "422",
    )
    fault(
        "own-format-id-500",
        unknown_id,
        "An unknown id gets 500 when it starts like a real one.",
        when(lambda visit: visit.id.startswith(("cork-", "ie/", "site")), error(500, "internalError")),
        f"{by_id} 404",
    )
    is_too_many = has("/0/code", "tooManyRecords")
    fault(
        "too-many-as-400", too_many, "Too many matches get 400.", when(is_too_many, error(400, "invalidQuery")), "422"
    )
    fault(
        "too-many-wrong-code",
        too_many,
        "Too many matches get the wrong code.",
        when(is_too_many, put("/*/code", "invalidValue")),
        "422",
    )
    fault("server-error", f"{unknown_id} {too_many}", "Every request gets 500.", error(500, "internalError"))


def add_messages(table: Table, *, payload: str, unknown_id: str, retrieval: str) -> None:
    """The quirks of any API's media types, errors and retrievals. Each keyword is the id of the row on that subject."""
    by_id = re.escape(standard(table.standard).retrieval)
    fault, variation = table.fault, table.variation
    fault("wrong-media-type", payload, "JSON is labelled text/plain.", header("Content-Type", "text/plain"), "200")
    fault(
        "framework-404",
        payload,
        "A 404 has a framework's default body.",
        reply(404, {"detail": "Not Found"}),
        f"{by_id} 404",
    )
    fault(
        "framework-400",
        payload,
        "A request that cannot be read gets a framework's default body.",
        reply(400, {"timestamp": "2026-01-01T00:00:00Z", "status": 400, "error": "Bad Request"}),
        "400",
    )
    fault("long-reason", payload, "An error's reason has 300 characters.", put("/reason", "x" * 300), "404")
    fault("unknown-id-400", unknown_id, "An unknown id gets 400.", error(400, "invalidQuery"), f"{by_id} 404")
    fault("retrieval-404", retrieval, "Every retrieval gets 404.", error(404, "notFound"), by_id)
    fault(
        "retrieval-of-another", retrieval, "A retrieval answers with another id.", put("/id", "another"), f"{by_id} 200"
    )
    variation(
        "bare-media-type", "The media type is in capitals, with no charset.", header("Content-Type", "Application/JSON")
    )
    variation("escaped-json", "JSON is ASCII, indented and sorted.", _reformat)
    variation("throttles", "Every seventh query gets 429.", _throttle_some(), r"(200|404|422)$")
    variation("invalid-gets-415", "An invalid request gets a status that is not listed.", status(415), "400")
    variation(
        "fuller-errors",
        "Errors have a message and a link.",
        every(put("/message", "…"), put("/referenceError", "https://seller.example/e")),
        "404",
    )


def _reformat(visit: Visit) -> None:
    if isinstance(visit.body, dict | list):
        visit.body = json.dumps(visit.body, indent=2, sort_keys=True).encode()
