"""The parts of messages that a rule could not put to the test. They are named even when their row passes on others."""

from collections import defaultdict

from conformance.report.evidence import Presenter

_MAX_REASONS = 50
_MORE = "There are more, which are not listed."


class UnjudgedParts:
    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._reasons: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def add(self, row: str, reason: str) -> None:
        # Redacted now, since a long recording outlasts the memory of its secrets.
        reasons, shown = self._reasons[row], self._presenter.text(reason)
        reasons[shown if shown in reasons or len(reasons) < _MAX_REASONS else _MORE] = None

    def reason(self, row: str) -> str:
        return " ".join(self._reasons.get(row, ()))

    def notes(self, standard_id: str) -> list[str]:
        rows = self._reasons.items()
        return [f"Not judged under {standard_id} {row}: {each}" for row, reasons in rows for each in reasons]
