"""Rules on a qualification's state: it must suit its items' states, and follow from what was seen before."""

from conformance.apis.lso.states import StateMachine
from conformance.apis.products.echo import paired_items
from conformance.apis.products.views import Answered, stale_log
from conformance.apis.qualification.names import (
    ABANDONED,
    COLOUR,
    INTERVAL,
    NAMES,
    PROPOSALS,
    READY,
    TERMINATED,
    UNABLE,
)
from conformance.echo import is_kept
from conformance.jsondata import ABSENT
from conformance.rules import Exempt, Finding, Findings, advisory, rule

UNFINISHED = ("acknowledged", "inProgress")


def _machine(*final: str) -> StateMachine:
    """From acknowledged, through in progress, to one of the `final` states."""
    later = {"acknowledged": ["inProgress", *final], "inProgress": list(final)}
    return StateMachine(later | {state: [] for state in final}, UNFINISHED)


STATES = _machine(READY, TERMINATED, UNABLE)
ITEM_STATES = _machine(READY, TERMINATED, ABANDONED)


class Qualification(Answered):
    """A qualification, in the answer to a create or to a retrieval by id."""

    names = NAMES
    states = STATES

    @property
    def is_partial(self) -> bool:
        """Whether it only acknowledges the create. Such an answer may leave attributes out."""
        return self.is_first and self.state == "acknowledged"


@rule("mef87", "R24", when=lambda poq: poq.is_first and poq.sent and poq.sent.get(NAMES.instant) is True)
def an_instant_request_ends_in_its_answer(poq: Qualification) -> Findings:
    if poq.state not in (READY, TERMINATED):
        yield Finding("/state", f"{READY} or {TERMINATED}", poq.state, "An instant request did not get its result.")


@rule("mef87", "R16", when=lambda poq: poq.is_first and poq.sent and poq.sent.get(NAMES.instant) is not True)
def an_answer_may_come_at_once(poq: Qualification) -> Findings:
    if poq.state not in (READY, TERMINATED):
        yield Exempt("The Seller defers whenever it may.")


@rule("mef87", "R48", when=lambda poq: poq.state == READY and poq.items)
def ready_means_that_every_item_is(poq: Qualification) -> Findings:
    for pointer, item in poq.items:
        if item.get("state") != READY:
            message = "The qualification is ready, and one of its items is not."
            yield Finding(f"{pointer}/state", READY, item.get("state", ABSENT), message)


def _needs_an_item_in(poq: Qualification, state: str) -> Findings:
    if poq.state != state:
        yield Exempt(f"No qualification was seen in the state {state}.")
    elif not poq.items_that_are(state):
        actual = [item.get("state") for _, item in poq.items]
        yield Finding("/state", f"an item that is {state}", actual, f"The qualification is {state}, and no item is.")


@rule("mef87", "R49")
def terminated_means_that_an_item_is(poq: Qualification) -> Findings:
    yield from _needs_an_item_in(poq, TERMINATED)


@rule("mef87", "R50")
def in_progress_means_that_an_item_is_and_none_has_failed(poq: Qualification) -> Findings:
    yield from _needs_an_item_in(poq, "inProgress")
    if poq.state == "inProgress":
        for pointer, _ in poq.items_that_are(TERMINATED):
            message = "The qualification is in progress beside a terminated item."
            yield Finding(f"{pointer}/state", "no terminated item", TERMINATED, message)


@rule("mef87", "UC6", proves=False)
def logs_and_dates_follow_the_state(poq: Qualification) -> Findings:
    yield from stale_log("", poq.body)
    for pointer, item in poq.items:
        yield from stale_log(pointer, item)
    end_date = poq.body.get("effectiveQualificationDate")
    if end_date and poq.state in UNFINISHED:
        message = "An unfinished qualification has an end date."
        yield Finding("/effectiveQualificationDate", "none yet", end_date, message)


@rule("mef87", "UC8", when=lambda poq: poq.before, proves=False)
def states_change_legally(poq: Qualification) -> Findings:
    before = poq.before or {}
    yield from STATES.illegal_change("/state", before.get("state"), poq.state)
    if poq.state == UNABLE:
        return
    for pointer, old_item, item in paired_items(NAMES, before, poq.body):
        yield from ITEM_STATES.illegal_change(f"{pointer}/state", old_item.get("state"), item.get("state"))


def _stays_ready(poq: Qualification) -> bool:
    """Whether both this answer and the previous one are ready."""
    return poq.state == READY and poq.before is not None and poq.before.get("state") == READY


@rule("mef87", "UC8", when=_stays_ready, proves=False)
def a_result_reads_as_it_was_given(poq: Qualification) -> Findings:
    for pointer, old_item, item in paired_items(NAMES, poq.before or {}, poq.body):
        for name in (COLOUR, INTERVAL):
            if old_item.get(name) and item.get(name) and not is_kept(old_item[name], item[name]):
                yield Finding(f"{pointer}/{name}", old_item[name], item[name], "A finished item's result has changed.")


@advisory("mef87", when=_stays_ready)
def proposals_are_kept(poq: Qualification) -> Findings:
    for pointer, old_item, item in paired_items(NAMES, poq.before or {}, poq.body):
        if old_item.get(PROPOSALS) and not item.get(PROPOSALS):
            message = "A retrieval lacks the proposals that an earlier answer had."
            yield Finding(f"{pointer}/{PROPOSALS}", old_item[PROPOSALS], item.get(PROPOSALS, ABSENT), message)
