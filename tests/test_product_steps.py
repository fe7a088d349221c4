"""The write gate's limits, the steps' due dates, and how Quote's trials read a state. None of these makes a run."""

import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from conformance.apis.products.client import Work
from conformance.apis.products.gate import Gate, _Create, _Key, request_key
from conformance.apis.products.steps import time_until_due
from conformance.apis.quote.names import CANCEL, DRAFT, IN_PROGRESS, NAMES, QUALIFIED, WORKING
from conformance.apis.quote.rules.answers import demands_a_qualification
from conformance.apis.quote.trials import Trial, _passed_through
from conformance.clients.answer import Answer, Ask
from conformance.journal.journal import Journal
from conformance.traffic.exchange import Exchange, Intent, Request, Response

PLANNED = [Ask(NAMES.create, body={NAMES.instant: instant, "n": n}) for n, instant in enumerate((True, False, False))]
"""One instant create and two deferrable ones."""


class LoneGate(Gate):
    """A gate with limits and a plan, and no wire."""

    names = NAMES
    data = None
    standard = SimpleNamespace(id="mef87")
    _end_of_our_wait = datetime(2030, 1, 1, tzinfo=UTC)

    def __init__(self, creates=0, deferrals=0, deferred=True):
        limits = SimpleNamespace(creates=creates, deferrals=deferrals)
        self.session = SimpleNamespace(target=SimpleNamespace(limits=limits), journal=Journal())
        self.data = SimpleNamespace(deferred=deferred, deferred_timeout=60)

    def planned(self):
        return PLANNED


def admitted(gate, sent, intent, requests, *, deferred):
    """How many of the requests the gate has room for. Each of those is entered in `sent`."""
    before = len(sent)
    for request in requests:
        key = _Key(intent, request)
        if gate._has_room(key, deferred, sent):
            sent[key] = _Create(frozenset(), is_instant=not deferred, is_deferred=deferred)
    return len(sent) - before


MANY = [f"request {number}" for number in range(100)]


@pytest.mark.parametrize(
    ("gate", "intent", "deferred", "room"),
    [
        (LoneGate(creates=10), Intent.SCRIPTED, False, 10 - 3),
        (LoneGate(creates=10), Intent.GENERATED, False, 10 - 3 - 2),
        (LoneGate(creates=2), Intent.SCRIPTED, False, 0),
        (LoneGate(creates=99, deferrals=6), Intent.SCRIPTED, True, 6 - 2),
        (LoneGate(creates=99, deferrals=6), Intent.GENERATED, True, 6 - 2 - 1),
        (LoneGate(creates=99, deferrals=6, deferred=False), Intent.GENERATED, True, 6),
        (LoneGate(creates=99, deferrals=0), Intent.SCRIPTED, True, 0),
        (LoneGate(creates=99), Intent.GENERATED, False, 30),
        (LoneGate(creates=99), Intent.INVALID, False, 4),
    ],
)
def test_an_unplanned_create_leaves_room_for_the_planned_ones(gate, intent, deferred, room):
    assert admitted(gate, {}, intent, MANY, deferred=deferred) == room


def test_the_planned_creates_get_the_room_that_was_kept_and_then_none_is_left():
    gate = LoneGate(creates=5, deferrals=3)
    instant, *deferrable = [request_key(ask) for ask in PLANNED]
    sent = {}
    assert admitted(gate, sent, Intent.SCRIPTED, MANY[:10], deferred=True) == 1
    assert admitted(gate, sent, Intent.SCRIPTED, MANY[10:20], deferred=False) == 1
    assert admitted(gate, sent, Intent.SCRIPTED, [instant], deferred=False) == 1
    assert admitted(gate, sent, Intent.SCRIPTED, deferrable, deferred=True) == 2
    assert admitted(gate, sent, Intent.SCRIPTED, MANY[20:], deferred=False) == 0


def test_a_refused_create_does_not_count():
    refused = _Create(frozenset(), is_instant=True, is_deferred=False, stays=False)
    sent = {_Key(Intent.INVALID, f"refused {number}"): refused for number in range(10)}
    assert admitted(LoneGate(creates=10), sent, Intent.INVALID, MANY, deferred=False) == 4


def test_a_position_has_its_released_due_date_under_either_keyword():
    gate = LoneGate()
    assert gate.due_date(step=4) == gate.due_date(turn=4) == gate._end_of_our_wait + timedelta(days=15, minutes=4)


def test_a_month_later_an_old_step_keeps_its_due_date_and_a_new_one_lies_ahead():
    gate = LoneGate()
    first = gate.due_date("cancel-1")
    gate._end_of_our_wait += timedelta(days=30)
    assert gate.due_date("cancel-1") == first and gate.due_date("cancel-2") > gate._end_of_our_wait


def test_no_two_steps_have_one_due_date():
    groups = ("first-decline", "cancel", "draft", "dry-run", "catch-up-1", "catch-up-2")
    numbered = [f"{group}-{number}" for group in groups for number in range(1, 13)]
    steps = [*range(1000), *numbered, "catch-up", "buyer-path"]
    assert len({time_until_due(step) for step in steps}) == len(steps)


def answer_with(body, status=200):
    exchange = Exchange(
        request=Request(method="GET", url="http://seller.example/quote/1"),
        response=Response(status=status, body=json.dumps(body).encode()),
    )
    return Answer(exchange, judgement=None, row_ids={})


@pytest.mark.parametrize(
    ("quote", "states", "has_passed"),
    [
        ({"state": DRAFT}, (DRAFT,), True),
        ({"state": "answered", "stateChange": [{"state": DRAFT}]}, (DRAFT,), True),
        ({"state": "answered", "stateChange": [{"state": DRAFT}]}, IN_PROGRESS, True),
        ({"state": "answered", "stateChange": [{"state": DRAFT}]}, (WORKING,), False),
        (
            {"state": "answered", "stateChange": [{"state": "answered", "reason": "never inProgress"}]},
            IN_PROGRESS,
            False,
        ),
        ({"state": WORKING, "description": f"No {DRAFT}, please."}, (DRAFT,), False),
        ({"state": WORKING, NAMES.items: [{"state": DRAFT}]}, (DRAFT,), False),
        ({"state": {}, "stateChange": DRAFT}, (DRAFT,), False),
    ],
)
def test_a_state_is_read_from_the_quote_and_its_log_and_never_from_other_text(quote, states, has_passed):
    assert _passed_through(Work([answer_with(quote)]), states) is has_passed


@pytest.mark.parametrize(
    ("body", "is_demanded"),
    [
        ([{"code": "missingProperty", "propertyPath": f"/quoteItem/0/{QUALIFIED}"}], True),
        ([{"code": "missingProperty", "details": {QUALIFIED: "required"}}], True),
        ({NAMES.items: [{"terminationError": [{"value": f"Give a {QUALIFIED}."}]}]}, True),
        ([{"code": "missingProperty", "propertyPath": "/quoteItem/0/product"}], False),
    ],
)
def test_an_error_may_name_the_missing_qualification_anywhere(body, is_demanded):
    exchange = answer_with(body).exchange
    assert demands_a_qualification({NAMES.items: [{"id": "1"}]}, exchange) is is_demanded
    assert not demands_a_qualification({NAMES.items: [{"id": "1", QUALIFIED: {}}]}, exchange)


def test_a_trial_keeps_its_released_spellings():
    answers = [answer_with({"state": WORKING}), answer_with({}), answer_with({"state": "cancelled"})]
    trial = Trial(answers, act=CANCEL, at=1)
    assert (trial.act, trial.at, trial.was, trial.after) == (CANCEL, 1, WORKING, ["cancelled"])
    assert trial.is_fitting and trial.is_decisive
