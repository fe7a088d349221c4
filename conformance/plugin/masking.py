"""Masking secrets in what pytest itself shows: logs, captured output, warnings and tracebacks.

Our own messages are masked where they are made. This is for what libraries and an extension's code let out.
"""

import logging
import warnings
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import pytest

from conformance.traffic.redaction import Secrets

_LOGGERS_OF_RAW_TRAFFIC = ("httpcore",)
"""Below WARNING these log whole headers. A cookie among them is secret although the run does not know its value."""


def mask_pytests_output(config: pytest.Config, secrets: Secrets) -> None:
    """Keep `secrets` out of pytest's own output, until `config` is cleaned up."""
    config.pluginmanager.register(_ReportMasking(secrets), "lso-masking")

    for name in _LOGGERS_OF_RAW_TRAFFIC:
        logger = logging.getLogger(name)
        config.add_cleanup(partial(logger.setLevel, logger.level))
        logger.setLevel(logging.WARNING)

    # A filter would see the records of only one logger or handler, and pytest keeps adding handlers.
    make_record = logging.getLogRecordFactory()
    config.add_cleanup(partial(logging.setLogRecordFactory, make_record))
    logging.setLogRecordFactory(partial(_masked_record, make_record, secrets))

    if getattr(config.option, "allure_report_dir", None):
        from conformance.plugin.allure_results import mask_tracebacks

        config.add_cleanup(mask_tracebacks(secrets))


def _masked_record(
    make_record: Callable[..., logging.LogRecord], secrets: Secrets, /, *args: Any, **options: Any
) -> logging.LogRecord:
    record = make_record(*args, **options)
    try:
        message = record.getMessage()
    except Exception:
        # The handler would report that the arguments do not fit the format, and quote them.
        message = f"{record.msg} {record.args}"
    masked = secrets.text(message)
    if masked != message:
        record.msg = masked
        record.args = ()
    if record.exc_info:
        # A formatter takes this text in place of the exception.
        record.exc_text = secrets.text(logging.Formatter().formatException(record.exc_info))
    return record


class _ReportMasking:
    """The pytest plugin that masks each report and warning before any other plugin sees it."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        mask = self._secrets.text
        report.sections = [(title, mask(content)) for title, content in report.sections]
        report.user_properties = [(name, self._masked(value)) for name, value in report.user_properties]
        if isinstance(report.longrepr, tuple):
            path, line, reason = report.longrepr
            report.longrepr = (path, line, mask(reason))
        else:
            report.longrepr = self._masked(report.longrepr)
        return report

    @pytest.hookimpl(tryfirst=True)
    def pytest_warning_recorded(self, warning_message: warnings.WarningMessage) -> None:
        warning_message.message = self._masked(warning_message.message)

    def _masked(self, value: Any) -> Any:
        """`value` itself, unless its text holds a secret. Then that text, masked."""
        text = str(value)
        masked = self._secrets.text(text)
        return value if masked == text else masked
