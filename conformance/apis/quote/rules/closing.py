"""A cancel or a decline, against the retrievals before and after it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from conformance.apis.products.echo import paired_items
from conformance.apis.products.views import History
from conformance.apis.quote.names import (
    ABANDONED,
    APPROVED,
    BUDGETARY,
    CANCEL,
    CANCELLED,
    CLOSES,
    COMPLETED,
    DECLINE,
    DECLINED,
    IN_PROGRESS,
    NAMES,
    PRICED,
    UNFINISHED,
    UNPRICED,
)
from conformance.apis.quote.rules.states import Quote
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.rules import Call, Finding, Findings, View, advisory, rule
from conformance.traffic.exchange import Intent

NOT_AT_THIS_PATH = (404, 405, 501)


class Attempt(NamedTuple):
    status: int = 0
    was: Json = None
    """The quote's state when it was last seen before."""
    next_seen: Json = None

    @property
    def succeeded(self) -> bool:
        return 200 <= self.status < 300


@dataclass
class Closing(View):
    """A request to cancel or decline, with its answer."""

    sent: JsonObject
    answered: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        sent = call.request.json
        if call.operation not in CLOSES or not call.answer or not isinstance(sent, dict):
            return None
        was = (History.of(call, sent.get("quoteId")).last or {}).get("state")
        if was != CLOSES[call.operation][1]:
            call.memory.remember(call.operation, str(sent.get("quoteId")), Attempt(call.answer.status, was))
        return cls(call, sent, call.result) if isinstance(call.result, dict) else None

    def changed(self, name: str, message: str) -> Findings:
        if name in self.sent and self.answered.get(name) != self.sent[name]:
            yield Finding(f"/{name}", self.sent[name], self.answered.get(name, ABSENT), message)


@dataclass
class Aftermath(View):
    """A retrieval, with the last attempt of each kind to close its quote."""

    quote: Quote
    cancel: Attempt
    decline: Attempt

    @classmethod
    def of(cls, call: Call) -> Self | None:
        quote, name = call.view(Quote), call.route.resource_id
        if quote is None or quote.before is None:
            return None
        attempts = {act: Attempt(*call.memory.recall(act, name) or ()) for act in CLOSES}
        for act, attempt in attempts.items():
            if attempt.status and not attempt.next_seen:
                call.memory.remember(act, name, attempt._replace(next_seen=quote.state or None))
        return cls(call, quote, attempts[CANCEL], attempts[DECLINE])

    @property
    def before(self) -> JsonObject:
        return self.quote.before or {}

    def became(self, state: str) -> bool:
        return bool(self.quote.state == state != self.before.get("state"))

    def shows_a_needless_refusal(self, attempt: Attempt, states: tuple[str, ...]) -> bool:
        """A run has a scenario for this, whose evidence is the refusal itself."""
        is_refused = attempt.status >= 400 and not attempt.next_seen and self.call.exchange.intent is Intent.RECORDED
        return is_refused and attempt.was in states and self.quote.state in states


@rule("mef115", "R53", "UC4", when=lambda closing: closing.call.operation == CANCEL, proves=False)
def the_answer_to_a_cancel_names_the_quote(closing: Closing) -> Findings:
    yield from closing.changed("quoteId", "The answer to a cancel does not name the quote.")


@rule("mef115", "R54", when=lambda closing: closing.call.operation == DECLINE, proves=False)
def the_answer_to_a_decline_names_the_quote(closing: Closing) -> Findings:
    yield from closing.changed("quoteId", "The answer to a decline does not name the quote.")


@advisory("mef115")
def the_answer_repeats_the_reason(closing: Closing) -> Findings:
    yield from closing.changed("reason", "The answer to a cancel or decline does not repeat its reason.")


@rule(
    "mef115",
    "R53",
    when=lambda after: after.cancel.was in IN_PROGRESS,
    proves=lambda after: after.cancel.succeeded and after.quote.state == CANCELLED,
)
def a_cancel_that_came_in_time_holds(after: Aftermath) -> Findings:
    cancel, state = after.cancel, after.quote.state
    if cancel.succeeded and cancel.next_seen in (*IN_PROGRESS, CANCELLED) and state in PRICED:
        yield Finding("/state", CANCELLED, state, "A quote was priced although its cancel was accepted in time.")
    if cancel.succeeded and after.became(DECLINED) and not after.decline.status:
        yield Finding("/state", CANCELLED, state, "A cancel led to another state than cancelled.")
    if after.shows_a_needless_refusal(cancel, IN_PROGRESS):
        yield Finding("/state", CANCELLED, state, "A cancel was refused, and the quote is still in progress.")


@rule("mef115", "UC4", when=lambda after: after.cancel.was in COMPLETED, proves=False)
def a_completed_quote_cannot_be_cancelled(after: Aftermath) -> Findings:
    if after.became(CANCELLED):
        yield Finding("/state", after.cancel.was, CANCELLED, "A completed quote was cancelled.")


@rule(
    "mef115",
    "R54",
    when=lambda after: after.decline.was in APPROVED and after.before.get("state") in APPROVED,
    proves=lambda after: after.decline.succeeded and after.quote.state == DECLINED,
)
def a_decline_changes_the_quotes_state_alone(after: Aftermath) -> Findings:
    decline, state = after.decline, after.quote.state
    if decline.succeeded and state in (CANCELLED, *UNPRICED):
        yield Finding("/state", DECLINED, state, "A decline led to another state than declined.")
    for pointer, was, item in paired_items(NAMES, after.before, after.quote.body) if state == DECLINED else ():
        if was.get("state") and item.get("state") not in (None, was["state"]):
            yield Finding(f"{pointer}/state", was["state"], item["state"], "A decline changed the state of an item.")
    if decline.status not in NOT_AT_THIS_PATH and after.shows_a_needless_refusal(decline, APPROVED):
        yield Finding("/state", DECLINED, state, "A decline was refused, and the quote is still approved.")


def _was_never_approved(quote: Quote) -> bool:
    """One that was last seen unfinished may have been approved just before the decline came."""
    skips_it = any(each in UNFINISHED for each in quote.history) and not any(each in APPROVED for each in quote.history)
    return quote.level == BUDGETARY or skips_it or bool(quote.items_that_are(*UNFINISHED, ABANDONED))


@rule("mef115", "UC5", when=lambda after: after.decline.was and after.decline.was not in APPROVED, proves=False)
def only_an_approved_quote_can_be_declined(after: Aftermath) -> Findings:
    was = after.decline.was
    if after.became(DECLINED) and (was in COMPLETED or _was_never_approved(after.quote)):
        yield Finding("/state", was, DECLINED, "A quote that was not approved was declined.")
