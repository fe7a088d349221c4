"""A list's entries, against its filters and against what is known of each qualification."""

from datetime import timedelta

from conformance.apis.lso.rules.paging import Listed
from conformance.apis.products.lists.filters import Exact, dated, misfits, span_of
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.views import History
from conformance.apis.qualification.names import NAMES
from conformance.apis.qualification.rules.states import STATES
from conformance.jsondata import ABSENT
from conformance.rules import Finding, Findings, advisory, rule

_ANY_ZONE = timedelta(days=1)
FILTERS = (
    Exact("state", choices=tuple(STATES.later)),
    Exact(RUN_ID),
    Exact("projectId"),
    *dated(NAMES.due_date, _ANY_ZONE),
)


@rule("mef87", "UC7", proves=False)
def entries_fit_the_filters(listed: Listed) -> Findings:
    yield from misfits(listed, FILTERS)


@rule("mef87", "UC7", proves=False)
def an_entry_agrees_with_its_qualification(listed: Listed) -> Findings:
    message = "A list entry contradicts its qualification."
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        for each in STATES.illegal_change(f"{pointer}/state", known.get("state"), entry.get("state")):
            yield Finding(each.pointer, each.expected, each.actual, message)
        for name in (RUN_ID, "projectId"):
            if known.get(name) and entry.get(name) not in (None, known[name]):
                yield Finding(f"{pointer}/{name}", known[name], entry[name], message)
        due, day = span_of(known.get(NAMES.due_date)), span_of(entry.get(NAMES.due_date))
        if due and day and max(day[0] - due[0], due[0] - day[1]) > _ANY_ZONE:
            yield Finding(f"{pointer}/{NAMES.due_date}", known[NAMES.due_date][:10], entry[NAMES.due_date], message)


@advisory("mef87")
def an_entry_shows_its_project_and_date(listed: Listed) -> Findings:
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        for name in (name for name in ("projectId", NAMES.due_date) if known.get(name) and name not in entry):
            yield Finding(f"{pointer}/{name}", "a value", ABSENT, "A list entry lacks what its qualification has.")
