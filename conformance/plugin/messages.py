"""What pytest prints for a scenario that failed or was skipped."""

from collections import defaultdict

from conformance.clients.outcomes import Failure
from conformance.plugin.selection import Subject
from conformance.report.details import detail_lines
from conformance.report.error_text import error_text, status_in_words, with_full_stop
from conformance.report.evidence import Causes, Presenter
from conformance.report.mending import differences_in
from conformance.text import printable
from conformance.traffic.exchange import Exchange
from conformance.traffic.redaction import Secrets


def why_failed(failures: list[Failure], secrets: Secrets) -> str:
    """Each row's causes, with their details and `curl` lines."""
    causes_by_row: defaultdict[str, Causes] = defaultdict(Causes)
    entries: dict[Exchange | None, int] = {}
    for failure in failures:
        # The HAR entries are not known yet. These numbers tell the exchanges apart, and none below 1 is printed.
        entry = entries.setdefault(failure.exchange, -len(entries))
        causes_by_row[f"{failure.standard} {failure.row}"].add(failure.finding, failure.exchange, entry)

    presenter = Presenter(secrets)
    lines = []
    for row, causes in causes_by_row.items():
        for cause in causes.kept.values():
            evidence = presenter.evidence(cause)
            differences, left_out = differences_in([evidence])
            lines.append(f"{row}: {evidence.message}")
            lines += [f"  {line}" for line in detail_lines(evidence, differences, left_out)]
            if evidence.curl:
                lines.append(f"  {evidence.curl}")
    return "\n".join(map(printable, lines))


def why_skipped(subject: Subject, exchanges: list[Exchange], secrets: Secrets) -> str:
    """For a scenario that gave no reason: the worst answer that it got or, if it got none, what its rows need."""
    answers = [exchange.answer for exchange in exchanges if exchange.answer]
    if answers:
        worst = max(answers, key=lambda answer: answer.status)
        status = status_in_words(worst.status, error_text(worst, secrets))
        return with_full_stop(f"Nothing to examine: the request got {status}")
    rows = [subject.standard.rows[row_id] for row_id in subject.rows]
    return "; ".join(f"{row.id} needs {row.needs or 'an answer'}" for row in rows)
