"""Judging a HAR recording."""

import json
import re
from pathlib import Path

from pydantic import ValidationError

from conformance.catalogue import Role, Standard, standard_ids
from conformance.catalogue import standard as standard_named
from conformance.contract.sources import check_fits
from conformance.grading.grader import PROBE_REASON, Agreement, Grader
from conformance.jsondata import Json, value_at
from conformance.report.model import Report, Subject
from conformance.rules.call import Route
from conformance.rules.routing import Router
from conformance.target.sections import Terms
from conformance.text import printable
from conformance.traffic.exchange import BUSY_STATUSES, PROBE_HEADER, UNJUDGED_REASON, Exchange, Intent
from conformance.traffic.har_reader import UnusableEntryError, exchange_from
from conformance.traffic.har_stream import har_entries

_UNRELATED = "not a request to this API"


def audit(
    path: Path,
    standard: Standard,
    role: Role,
    agreement: Agreement | None = None,
    *,
    strict: bool = False,
    spec: Path | None = None,
) -> Report:
    grader = Grader(role, "audit", strict=strict, spec=spec)
    ledger = grader.open(standard, agreement or Agreement(Terms(), path))
    if spec:
        check_fits(spec, [ledger.judge.contract], standard.id)
    for number, entry in enumerate(har_entries(path), 1):
        try:
            exchange = exchange_from(entry)
            grader.look_for_another_version(exchange, standard)
            _require_same_standard(exchange, entry, standard)
            if not grader.used and not agreement and (terms := _recorded_terms(entry)):
                ledger.judge.close()
                ledger = grader.open(standard, Agreement(terms, path))
            route = _route(exchange, ledger.judge.router)
            _require_usable(exchange, route, role)
        except UnusableEntryError as reason:
            grader.left_out[str(reason)] += 1
            continue
        grader.used += 1
        grader.secrets.learn(exchange)
        ledger.add_exchange(exchange, number, route)
    ledger.judge.close()
    grader.ledgers[standard] = ledger
    notes = (
        [] if grader.used else [f"No entry is a usable request to {standard.id}. Check the recording, and --standard."]
    )
    return grader.report(Subject(name=printable(path.name)), notes)


def _require_same_standard(exchange: Exchange, entry: Json, standard: Standard) -> None:
    if exchange.standard in standard_ids() and exchange.standard != standard.id:
        # One run may have tested a draft beside the final text, and each has its own exchanges.
        has_its_own = standard.id in str(value_at(entry, "/_lso/standards")).split()
        if has_its_own or standard_named(exchange.standard).api != standard.api:
            raise UnusableEntryError(_UNRELATED)


def _route(exchange: Exchange, router: Router) -> Route:
    route = router.route(exchange, ours=exchange.standard in standard_ids())
    if route is None or (exchange.request.header("sec-fetch-mode") == "navigate" and _is_page(exchange)):
        raise UnusableEntryError(_UNRELATED)
    return route


def _is_page(exchange: Exchange) -> bool:
    return exchange.response is not None and exchange.response.media_type == "text/html"


def _require_usable(exchange: Exchange, route: Route, role: Role) -> None:
    if exchange.intent is Intent.UNJUDGED:
        raise UnusableEntryError(UNJUDGED_REASON)
    if role == "buyer" and exchange.request.header(PROBE_HEADER) == Intent.INVALID:
        raise UnusableEntryError(PROBE_REASON)
    wrote_the_request = (route.operation.requester if route.operation else "buyer") == role
    if wrote_the_request or exchange.intent is not Intent.RECORDED:
        return
    if route.operation is None:
        raise UnusableEntryError("not an operation of this API")
    if exchange.response is None:
        raise UnusableEntryError("aborted, with no response")
    if exchange.response.status in BUSY_STATUSES or 300 <= exchange.response.status < 400:
        raise UnusableEntryError("throttled, redirected or answered from a cache")
    if exchange.response.body is None and exchange.response.status not in (201, 202):
        raise UnusableEntryError("recorded without the response's body")


def _recorded_terms(entry: Json) -> Terms | None:
    """The terms of the run that wrote this HAR. A recording may not make us read a file."""
    agreed = value_at(entry, "/_lso/agreed")
    try:
        terms = Terms.model_validate(agreed) if agreed else None
    except ValidationError:
        return None
    schemas = [each for types in terms.extra_types().values() for each in types.values()] if terms else []
    reads_files = any(
        isinstance(schema, str) or re.search(r'"(\$ref": "[^#]|mapping")', json.dumps(schema)) for schema in schemas
    )
    return None if reads_files else terms
