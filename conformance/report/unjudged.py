"""Keeping track of the parts of messages that a rule could not put to the test."""

from collections import defaultdict

from conformance.report.evidence import Presenter

_MAX_REASONS = 50
_MORE = "There are more, which are not listed."


class UnjudgedParts:
    """For each row, why parts of messages were not judged. The report names them even if the row passes on others."""

    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._reasons_by_row: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, row: str, reason: str) -> None:
        # Redacted at once: by the end of a long recording, its early secrets are forgotten.
        reason = self._presenter.text(reason)
        reasons = self._reasons_by_row[row]
        if reason in reasons:
            return
        if len(reasons) < _MAX_REASONS:
            reasons.append(reason)
        elif len(reasons) == _MAX_REASONS:
            reasons.append(_MORE)

    def reason(self, row: str) -> str:
        """All of a row's reasons as one text, which is empty if every part was judged."""
        return " ".join(self._reasons_by_row.get(row, ()))

    def notes(self, standard_id: str) -> list[str]:
        return [
            f"Not judged under {standard_id} {row}: {reason}"
            for row, reasons in self._reasons_by_row.items()
            for reason in reasons
        ]
