"""Allure labels and attachments for the scenario that is running."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from conformance.catalogue import Row
from conformance.clients.outcomes import Record
from conformance.plugin.selection import Subject
from conformance.traffic.exchange import Exchange
from conformance.traffic.har_writer import har_entry
from conformance.traffic.redaction import Secrets

MAX_ATTACHMENTS = 20
_SEVERITIES = {"must": "critical", "should": "normal", "may": "minor"}
"""Allure's severity for each level, the strictest first."""


def describe(subject: Subject, record: Record, secrets: Secrets, basis: str = "") -> None:
    """File the running scenario under its standard and rows, and attach its exchanges, the failing ones first."""
    import allure

    standard = subject.standard
    failures = [failure for failure in (*record.failures, *record.rule_failures) if failure.row in standard.rows]
    # A failure belongs under the row that it breaks, whichever scenario it arose in.
    row_ids = [failure.row for failure in failures] if failures else subject.rows
    rows = [standard.rows[row_id] for row_id in dict.fromkeys(row_ids)]
    titles = [f"{row.id}: {row.summary}" for row in rows] or ["Judged by the rules"]

    dynamic: Any = allure.dynamic
    if basis:
        dynamic.parameter("contract", basis, excluded=True)
    dynamic.epic(standard.id)
    dynamic.feature(*titles)
    dynamic.parent_suite(standard.id)
    dynamic.suite(titles[0])
    dynamic.tag(*(row.id for row in rows))
    dynamic.severity(_severity(rows))

    failing_exchanges = [failure.exchange for failure in failures if failure.exchange]
    exchanges = list(dict.fromkeys([*failing_exchanges, *record.used]))
    for exchange in exchanges[:MAX_ATTACHMENTS]:
        redacted = secrets.exchange(exchange)
        allure.attach(json.dumps(har_entry(redacted), indent=1), _title(redacted), allure.attachment_type.JSON)


def mask_tracebacks(secrets: Secrets) -> Callable[[], None]:
    """Mask the errors that Allure takes straight from exceptions. Returns the function that ends this."""
    import allure_commons

    hookimpl: Any = allure_commons.hookimpl

    class Masking:
        """An Allure plugin that sees each result before the one that writes it."""

        @hookimpl(tryfirst=True)  # type: ignore[untyped-decorator]
        def report_result(self, result: Any) -> None:
            _mask_errors([result], secrets)

        @hookimpl(tryfirst=True)  # type: ignore[untyped-decorator]
        def report_container(self, container: Any) -> None:
            _mask_errors([*container.befores, *container.afters], secrets)

    plugin = Masking()
    allure_commons.plugin_manager.register(plugin)
    return partial(allure_commons.plugin_manager.unregister, plugin)


def _mask_errors(results: list[Any], secrets: Secrets) -> None:
    """`results` are Allure's, of tests, fixtures or steps."""
    for result in results:
        if details := result.statusDetails:
            details.message = secrets.value(details.message)
            details.trace = secrets.value(details.trace)
        _mask_errors(result.steps, secrets)


def _severity(rows: list[Row]) -> str:
    for level, severity in _SEVERITIES.items():
        if any(row.level == level for row in rows):
            return severity
    return "normal"


def _title(exchange: Exchange) -> str:
    status = exchange.response.status if exchange.response else "no answer"
    return f"{exchange.request.method} {exchange.request.parts.path}: {status}"
