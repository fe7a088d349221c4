"""Allure labels and attachments for the scenario that is running."""

import json
from typing import Any

from conformance.clients.outcomes import Record
from conformance.plugin.selection import Subject
from conformance.traffic.har_writer import har_entry
from conformance.traffic.redaction import Secrets

MAX_ATTACHMENTS = 20
_SEVERITIES = {"must": "critical", "should": "normal", "may": "minor"}


def describe(subject: Subject, record: Record, secrets: Secrets, basis: str = "") -> None:
    import allure

    dynamic: Any = allure.dynamic
    standard = subject.standard
    broken = [each for each in (*record.failures, *record.rule_failures) if each.row in standard.rows]
    # A failure belongs under the row that it breaks, whichever scenario it arose in.
    rows = [standard.rows[row] for row in dict.fromkeys([each.row for each in broken] or subject.rows)]
    names = [f"{row.id}: {row.summary}" for row in rows] or ["Judged by the rules"]
    if basis:
        dynamic.parameter("contract", basis, excluded=True)
    dynamic.epic(standard.id)
    dynamic.feature(*names)
    dynamic.parent_suite(standard.id)
    dynamic.suite(names[0])
    dynamic.tag(*(row.id for row in rows))
    dynamic.severity(
        next((name for level, name in _SEVERITIES.items() if any(row.level == level for row in rows)), "normal")
    )
    exchanges = dict.fromkeys([*(each.exchange for each in broken if each.exchange), *record.used])
    for exchange in map(secrets.exchange, list(exchanges)[:MAX_ATTACHMENTS]):
        status = exchange.response.status if exchange.response else "no answer"
        name = f"{exchange.request.method} {exchange.request.parts.path}: {status}"
        allure.attach(json.dumps(har_entry(exchange), indent=1), name, allure.attachment_type.JSON)
