"""The one comparison of a request with its echo: each tolerance, and what happens without it."""

import pytest

from conformance import jsondata
from conformance.apis.inventory.rules import sameness
from conformance.apis.products.echo import SUBSCRIPTION_TOLERANCE, Comparison
from conformance.apis.quote.names import NAMES as QUOTE
from conformance.apis.tmf674.echo import SITE_TOLERANCE
from conformance.echo import ANY_ADDITION, IDENTICAL, Change, DateTimes, Hrefs, Tolerance, differences, is_kept

MONDAY = {"day": "monday"}
FRIDAY = {"day": "friday"}
OPEN_MONDAY = MONDAY | {"status": "open"}
NOON = "2030-01-01T12:00:00Z"

TO_THE_SECOND = Tolerance(date_times=DateTimes.TO_THE_SECOND)
SAME_INSTANT = Tolerance(date_times=DateTimes.SAME_INSTANT)
ANY_ORDER = Tolerance(may_reorder_lists=True)
ONLY_NOTES_GROW = Tolerance(may_reorder_lists=True, growing_lists=("note",))


def changes(sent, received, tolerance=IDENTICAL):
    return [(difference.pointer, difference.change) for difference in differences(sent, received, tolerance)]


@pytest.mark.parametrize(
    ("tolerance", "sent", "received"),
    [
        (TO_THE_SECOND, {"at": "2030-01-01T17:30:00.9+05:30"}, {"at": NOON}),
        (SAME_INSTANT, {"endDateTime": NOON}, {"endDateTime": "2030-01-01T13:00:00.000+0100"}),
        (Tolerance(hrefs=Hrefs.REPLACED), {"href": "/a"}, {"href": "/b"}),
        (Tolerance(hrefs=Hrefs.REPLACED_OR_DROPPED), {"href": "/a"}, {}),
        (Tolerance(may_drop_empty_lists=True), {"note": []}, {}),
        (SUBSCRIPTION_TOLERANCE, {"query": ""}, {}),
        (SUBSCRIPTION_TOLERANCE, {"query": ""}, {"query": None}),
        (Tolerance(false_by_default=("/instant",)), {"instant": False}, {}),
        (Tolerance(is_partial=True), {"place": {"city": "Cork"}}, {"place": {}}),
        (ANY_ORDER, [MONDAY, FRIDAY], [FRIDAY, MONDAY]),
        (ANY_ORDER, [MONDAY, OPEN_MONDAY], [OPEN_MONDAY, MONDAY]),
        (ANY_ADDITION, [MONDAY], [MONDAY, MONDAY]),
    ],
)
def test_a_tolerance_allows_what_is_otherwise_a_change(tolerance, sent, received):
    assert changes(sent, received, tolerance) == []
    assert changes(sent, received) != []


@pytest.mark.parametrize(
    ("tolerance", "sent", "received", "pointer", "change"),
    [
        (IDENTICAL, {"on": True}, {"on": 1}, "/on", Change.CHANGED),
        (IDENTICAL, [MONDAY, MONDAY], [MONDAY], "/1", Change.MISSING),
        (TO_THE_SECOND, {"at": NOON}, {"at": "2030-01-01T12:00:01Z"}, "/at", Change.CHANGED),
        (TO_THE_SECOND, {"at": NOON}, {"at": "2030-01-01T12:00:00"}, "/at", Change.CHANGED),
        (SAME_INSTANT, {"name": NOON}, {"name": "2030-01-01T12:00:00+00:00"}, "/name", Change.CHANGED),
        (SAME_INSTANT, {"endDateTime": NOON}, {"endDateTime": NOON[:-1] + "+01:00"}, "/endDateTime", Change.CHANGED),
        (Tolerance(hrefs=Hrefs.REPLACED), {"href": "/a"}, {}, "/href", Change.MISSING),
        (Tolerance(may_drop_empty_lists=True), {"note": [MONDAY]}, {}, "/note", Change.MISSING),
        (SUBSCRIPTION_TOLERANCE, {"query": "eventType=a"}, {}, "/query", Change.MISSING),
        (Tolerance(false_by_default=("/on",)), {"on": True}, {}, "/on", Change.MISSING),
        (Tolerance(false_by_default=("/on",)), {"uni": {"on": False}}, {"uni": {}}, "/uni/on", Change.MISSING),
        (Tolerance(is_partial=True), MONDAY, FRIDAY, "/day", Change.CHANGED),
        (ANY_ORDER, [MONDAY, MONDAY], [MONDAY], "", Change.ENTRY_MISSING),
        (ONLY_NOTES_GROW, {"place": [MONDAY]}, {"place": [FRIDAY, MONDAY]}, "/place/0", Change.ENTRY_ADDED),
        (Tolerance(growing_lists=()), [MONDAY], [MONDAY, FRIDAY], "", Change.CHANGED),
    ],
)
def test_a_tolerance_allows_nothing_more(tolerance, sent, received, pointer, change):
    assert changes(sent, received, tolerance) == [(pointer, change)]


@pytest.mark.parametrize("tolerance", [IDENTICAL, SITE_TOLERANCE, ONLY_NOTES_GROW])
@pytest.mark.parametrize(
    ("sent", "received", "copies"),
    [
        ([MONDAY], [FRIDAY, MONDAY, FRIDAY], []),
        ([MONDAY], [MONDAY, OPEN_MONDAY], []),
        ([MONDAY], [OPEN_MONDAY, MONDAY], []),
        ([MONDAY, MONDAY], [MONDAY, FRIDAY, MONDAY], []),
        ([{"href": "/a"}], [{"href": "/a"}, {"href": "/b"}], []),
        ([{}], [{"id": "1"}, {"id": "2"}], []),
        ([MONDAY, FRIDAY], [MONDAY, FRIDAY, MONDAY, FRIDAY], [2, 3]),
        ([MONDAY, MONDAY], [MONDAY, MONDAY, MONDAY], [2]),
        ([MONDAY], [OPEN_MONDAY | {"id": "1"}, OPEN_MONDAY | {"id": "2"}], [1]),
    ],
)
def test_a_list_may_gain_the_sellers_entries_but_no_copies(tolerance, sent, received, copies):
    expected = [(f"/note/{index}", Change.ENTRY_COPIED) for index in copies]
    assert changes({"note": sent}, {"note": received}, tolerance) == expected


def test_lists_in_a_configuration_keep_their_order_and_length():
    sent = {"note": [1, 2], "productConfiguration": {"vlans": [1, 2], "note": [1]}}
    received = {"note": [3, 2, 1], "productConfiguration": {"vlans": [2, 1], "note": [1, 2]}}
    assert [finding.pointer for finding in Comparison(QUOTE).changes(sent, received)] == [
        "/productConfiguration/vlans/0",
        "/productConfiguration/vlans/1",
        "/productConfiguration/note",
    ]


def test_the_sellers_own_entry_is_not_taken_for_a_changed_one():
    sent = [{"role": "buyer"}]
    received = [{"role": "seller"}]
    assert changes(sent, received, ANY_ORDER) == [("/0/role", Change.CHANGED)]
    by_role = Tolerance(may_reorder_lists=True, entry_kind="role")
    assert changes(sent, received, by_role) == [("", Change.ENTRY_MISSING)]


@pytest.mark.parametrize(
    ("retrieved", "differing"),
    [("2030-01-01T13:00:00.5+0100", []), ("2030-01-01T12:00:01Z", ["startDate"]), (None, ["startDate"])],
)
def test_an_inventory_may_round_a_date_to_the_second(retrieved, differing):
    listed_facts = sameness.facts_of({"startDate": NOON})
    retrieved_facts = sameness.facts_of({"startDate": retrieved})
    assert sameness.differences(listed_facts, retrieved_facts) == differing
    assert sameness.differences(retrieved_facts, listed_facts) == differing


def test_the_released_functions_still_allow_any_addition():
    assert jsondata.is_kept is is_kept
    assert list(jsondata.lost([MONDAY], [MONDAY, MONDAY])) == []
    assert list(jsondata.lost(MONDAY, FRIDAY, "/0")) == [("/0/day", "monday", "friday")]
