"""The filters of the list of qualifications, and the rules that set its entries against what is known of each."""

from datetime import timedelta

from conformance.apis.lso.rules.paging import Listed, misfits
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.views import History
from conformance.apis.qualification.names import NAMES
from conformance.apis.qualification.rules.states import STATES
from conformance.jsondata import ABSENT, Json
from conformance.probing.lists.filters import Exact, dated, span_of
from conformance.rules import Finding, Findings, advisory, rule

_ANY_ZONE = timedelta(days=1)
"""An entry shows its due date as a day, in a time zone of the Seller's choice."""
FILTERS = (
    Exact("state", choices=tuple(STATES.later)),
    Exact(RUN_ID),
    Exact("projectId"),
    *dated(NAMES.due_date, _ANY_ZONE),
)


def _is_another_day(due_date: Json, listed_date: Json) -> bool:
    """Whether no time zone puts the due date on the listed day."""
    due = span_of(due_date)
    day = span_of(listed_date)
    if due is None or day is None:
        return False
    return day.first - due.first > _ANY_ZONE or due.first - day.last > _ANY_ZONE


@rule("mef87", "UC7", proves=False)
def entries_fit_the_filters(listed: Listed) -> Findings:
    yield from misfits(listed, FILTERS)


@rule("mef87", "UC7", proves=False)
def an_entry_agrees_with_its_qualification(listed: Listed) -> Findings:
    message = "A list entry contradicts its qualification."
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        for change in STATES.illegal_change(f"{pointer}/state", known.get("state"), entry.get("state")):
            yield Finding(change.pointer, change.expected, change.actual, message)
        for name in (RUN_ID, "projectId"):
            if known.get(name) and entry.get(name) not in (None, known[name]):
                yield Finding(f"{pointer}/{name}", known[name], entry[name], message)
        if _is_another_day(known.get(NAMES.due_date), entry.get(NAMES.due_date)):
            due_day = known[NAMES.due_date][: len("2000-01-01")]
            yield Finding(f"{pointer}/{NAMES.due_date}", due_day, entry[NAMES.due_date], message)


@advisory("mef87")
def an_entry_shows_its_project_and_date(listed: Listed) -> Findings:
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        for name in ("projectId", NAMES.due_date):
            if known.get(name) and name not in entry:
                yield Finding(f"{pointer}/{name}", "a value", ABSENT, "A list entry lacks what its qualification has.")
