"""The filters of the list of quotes, and the rules that set its entries against what is known of each quote."""

from conformance.apis.lso.rules.paging import Listed, misfits
from conformance.apis.products.echo import Comparison
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.views import History
from conformance.apis.quote.names import BUDGETARY, COMPLETED, EFFECTIVE, EXPECTED, FIRM, LEVEL, NAMES, SUBJECT_TO_CHECK
from conformance.apis.quote.rules.states import STATES
from conformance.jsondata import ABSENT, JsonObject
from conformance.probing.lists.filters import Exact, ListFilter, dated
from conformance.rules import Finding, Findings, rule
from conformance.rules.shared import missing

FILTERS: tuple[ListFilter, ...] = (
    Exact("state", choices=tuple(STATES.later)),
    Exact(LEVEL, choices=(BUDGETARY, SUBJECT_TO_CHECK, FIRM)),
    Exact(RUN_ID),
    Exact("projectId"),
    *dated("quoteDate"),
    *dated(NAMES.due_date),
    *dated(EXPECTED),
    *dated(EFFECTIVE),
)
_FIXED = (RUN_ID, "projectId", "quoteDate", NAMES.due_date)
"""The attributes of an entry that never change."""


def _is_still_completed(known: JsonObject, entry: JsonObject) -> bool:
    return known.get("state") in COMPLETED and known["state"] == entry.get("state")


@rule("mef115", "R50", when=lambda listed: listed.entries)
def an_entry_shows_what_its_quote_has(listed: Listed) -> Findings:
    yield from missing(listed.entries, ("id", "state", "quoteDate"))
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        names = [RUN_ID, "projectId", NAMES.due_date]
        # These may come and go as the quote moves on.
        if known.get("state") == entry.get("state"):
            names += [LEVEL, EXPECTED, EFFECTIVE]
        for name in names:
            if known.get(name) and name not in entry:
                yield Finding(f"{pointer}/{name}", known[name], ABSENT, "A list entry lacks what its quote has.")


@rule("mef115", "UC2", proves=False)
def entries_fit_the_filters(listed: Listed) -> Findings:
    yield from misfits(listed, FILTERS)


@rule("mef115", "UC2", proves=False)
def an_entry_agrees_with_its_quote(listed: Listed) -> Findings:
    for pointer, entry in listed.entries:
        known = History.of(listed.call, entry.get("id")).last or {}
        names = (*_FIXED, LEVEL, EFFECTIVE) if _is_still_completed(known, entry) else _FIXED
        shared = {name: known[name] for name in names if known.get(name) and entry.get(name)}
        state_changes = STATES.illegal_change("/state", known.get("state"), entry.get("state"))
        for change in (*state_changes, *Comparison(NAMES).changes(shared, entry)):
            message = "A list entry contradicts its quote."
            yield Finding(pointer + change.pointer, change.expected, change.actual, message)
