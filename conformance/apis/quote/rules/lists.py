"""A list's entries, against its filters and against what is known of each quote."""

from conformance.apis.lso.rules.paging import Listed
from conformance.apis.products.echo import Comparison
from conformance.apis.products.lists.filters import Exact, ListFilter, dated, misfits
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.views import History
from conformance.apis.quote.names import BUDGETARY, COMPLETED, EFFECTIVE, EXPECTED, FIRM, LEVEL, NAMES, SUBJECT_TO_CHECK
from conformance.apis.quote.rules.states import STATES
from conformance.jsondata import ABSENT, JsonObject
from conformance.rules import Finding, Findings, rule
from conformance.rules.shared import missing

FILTERS: tuple[ListFilter, ...] = (
    Exact("state", choices=tuple(STATES.later)),
    Exact(LEVEL, choices=(BUDGETARY, SUBJECT_TO_CHECK, FIRM)),
    Exact(RUN_ID),
    Exact("projectId"),
    *(each for name in ("quoteDate", NAMES.due_date, EXPECTED, EFFECTIVE) for each in dated(name)),
)
_FIXED = (RUN_ID, "projectId", "quoteDate", NAMES.due_date)


def _stands_still(known: JsonObject, entry: JsonObject) -> bool:
    return known.get("state") in COMPLETED and known["state"] == entry.get("state")


@rule("mef115", "R50", when=lambda listed: listed.entries)
def an_entry_shows_what_its_quote_has(listed: Listed) -> Findings:
    yield from missing(listed.entries, ("id", "state", "quoteDate"))
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        by_state = (LEVEL, EXPECTED, EFFECTIVE) if known.get("state") == entry.get("state") else ()
        for name in (RUN_ID, "projectId", NAMES.due_date, *by_state):
            if known.get(name) and name not in entry:
                yield Finding(f"{pointer}/{name}", known[name], ABSENT, "A list entry lacks what its quote has.")


@rule("mef115", "UC2", proves=False)
def entries_fit_the_filters(listed: Listed) -> Findings:
    yield from misfits(listed, FILTERS)


@rule("mef115", "UC2", proves=False)
def an_entry_agrees_with_its_quote(listed: Listed) -> Findings:
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        names = (*_FIXED, LEVEL, EFFECTIVE) if _stands_still(known, entry) else _FIXED
        shared = {name: known[name] for name in names if known.get(name) and entry.get(name)}
        changes = STATES.illegal_change("/state", known.get("state"), entry.get("state"))
        for each in (*changes, *Comparison(NAMES).changes(shared, entry)):
            yield Finding(pointer + each.pointer, each.expected, each.actual, "A list entry contradicts its quote.")
