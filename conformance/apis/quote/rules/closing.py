"""Rules on a cancel or a decline: its answer, and the quote's state in the retrievals before and after it."""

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
from conformance.echo import differences
from conformance.jsondata import Json, JsonObject
from conformance.rules import Call, Finding, Findings, View, advisory, rule
from conformance.traffic.exchange import Intent

NOT_AT_THIS_PATH = (404, 405, 501)
"""The statuses by which a Seller may say that it declines at the other of the two paths."""


class Attempt(NamedTuple):
    """What is remembered of the latest cancel, or the latest decline, of one quote. It is empty if there was none."""

    status: int = 0
    was: Json = None
    """The quote's state when it was last seen before the attempt."""
    next_seen: Json = None
    """Its state in the first retrieval after the attempt. Only later retrievals see this set."""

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
        last_seen = History.of(call, sent.get("quoteId")).last or {}
        state = last_seen.get("state")
        # Closing a quote a second time must not replace the memory of the attempt that closed it.
        if state != CLOSES[call.operation].result:
            call.memory.remember(call.operation, str(sent.get("quoteId")), Attempt(call.answer.status, state))
        return cls(call, sent, call.result) if isinstance(call.result, dict) else None

    def changed(self, name: str, message: str) -> Findings:
        """A finding if the answer does not repeat the attribute `name` as it was sent."""
        if name in self.sent:
            for pointer, expected, actual, _ in differences({name: self.sent[name]}, self.answered):
                yield Finding(pointer, expected, actual, message)


@dataclass
class Aftermath(View):
    """A retrieval of a quote that was seen before, with the latest attempts to cancel and to decline it."""

    quote: Quote
    cancel: Attempt
    decline: Attempt

    @classmethod
    def of(cls, call: Call) -> Self | None:
        quote = call.view(Quote)
        if quote is None or quote.before is None:
            return None
        cancel = _recall_attempt(call, CANCEL, quote)
        decline = _recall_attempt(call, DECLINE, quote)
        return cls(call, quote, cancel, decline)

    @property
    def before(self) -> JsonObject:
        """The previous answer about this quote."""
        return self.quote.before or {}

    def became(self, state: str) -> bool:
        """Whether this is the first answer to show the quote in `state`."""
        return bool(self.quote.state == state and self.before.get("state") != state)

    def shows_a_needless_refusal(self, attempt: Attempt, states: tuple[str, ...]) -> bool:
        """Whether the attempt was refused, although the quote was in one of `states` both before and just after it.

        This is for recordings only. A run has a scenario for it, whose evidence is the refusal itself.
        """
        if self.call.exchange.intent is not Intent.RECORDED:
            return False
        follows_a_refusal = attempt.status >= 400 and not attempt.next_seen
        return follows_a_refusal and attempt.was in states and self.quote.state in states


def _recall_attempt(call: Call, operation: str, quote: Quote) -> Attempt:
    """The latest attempt on the retrieved quote. If this is the first retrieval since, its state is remembered."""
    quote_id = call.route.resource_id
    remembered = call.memory.recall(operation, quote_id)
    attempt = Attempt(*remembered) if remembered else Attempt()
    if attempt.status and not attempt.next_seen:
        call.memory.remember(operation, quote_id, attempt._replace(next_seen=quote.state or None))
    return attempt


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
    cancel = after.cancel
    state = after.quote.state
    came_in_time = cancel.next_seen in (*IN_PROGRESS, CANCELLED)
    if cancel.succeeded and came_in_time and state in PRICED:
        yield Finding("/state", CANCELLED, state, "A quote was priced although its cancel was accepted in time.")
    if cancel.succeeded and after.became(DECLINED) and not after.decline.status:
        yield Finding("/state", CANCELLED, state, "After a cancel, the quote is declined, not cancelled.")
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
    decline = after.decline
    state = after.quote.state
    if decline.succeeded and state in (CANCELLED, *UNPRICED):
        yield Finding("/state", DECLINED, state, f"After a decline, the quote is {state}, not declined.")
    if state == DECLINED:
        for pointer, old_item, item in paired_items(NAMES, after.before, after.quote.body):
            if old_item.get("state") and item.get("state") not in (None, old_item["state"]):
                message = "A decline changed the state of an item."
                yield Finding(f"{pointer}/state", old_item["state"], item["state"], message)
    if decline.status not in NOT_AT_THIS_PATH and after.shows_a_needless_refusal(decline, APPROVED):
        yield Finding("/state", DECLINED, state, "A decline was refused, and the quote is still approved.")


def _was_never_approved(quote: Quote) -> bool:
    """Whether a declined quote shows that it cannot have been approved.

    One that was last seen unfinished may have been approved just before the decline came, so that alone proves nothing.
    """
    if quote.level == BUDGETARY or quote.items_that_are(*UNFINISHED, ABANDONED):
        return True
    logs_earlier_states = any(state in UNFINISHED for state in quote.history)
    return logs_earlier_states and not any(state in APPROVED for state in quote.history)


@rule("mef115", "UC5", when=lambda after: after.decline.was and after.decline.was not in APPROVED, proves=False)
def only_an_approved_quote_can_be_declined(after: Aftermath) -> Findings:
    old_state = after.decline.was
    if after.became(DECLINED) and (old_state in COMPLETED or _was_never_approved(after.quote)):
        yield Finding("/state", old_state, DECLINED, "A quote that was not approved was declined.")
