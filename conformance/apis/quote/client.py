"""The client for Quote. It adds cancelling and declining, and closes the run's open quotes at the end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.lso.events import Due
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.names import CONTACTS, RUN_ID
from conformance.apis.products.packing import Packer
from conformance.apis.quote.names import (
    APPROVED,
    ASKED_LEVEL,
    BUDGETARY,
    CANCEL,
    CANCELLED,
    CLOSES,
    DECLINE,
    DECLINED,
    FIRM,
    GUIDES_DECLINE,
    LOCATION_CONTACT,
    NAMES,
    ONCE_PRICED,
    QUALIFIED,
    TECHNICAL_CONTACT,
    UNFINISHED,
    UNPRICED,
)
from conformance.apis.quote.options import Options
from conformance.apis.quote.packing import QuotePacker
from conformance.apis.quote.rules.closing import NOT_AT_THIS_PATH
from conformance.apis.quote.rules.states import STATES
from conformance.apis.quote.trial import Trial
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import LeftBehind
from conformance.clients.write_gate import NO_EFFECT, UNKNOWN, Fate
from conformance.jsondata import Json, JsonObject, value_at
from conformance.text import clip, counted
from conformance.traffic.exchange import Exchange, Intent

_PRODUCT = {"productOffering": {"id": "OFFERING"}, "productConfiguration": {"@type": "URN"}}
_CONTACT = {"name": "A. Buyer", "emailAddress": "a@buyer.example", "number": "1"}
_ITEM = {
    "id": "1",
    "action": "add",
    "product": _PRODUCT,
    CONTACTS: [_CONTACT | {"role": role} for role in (TECHNICAL_CONTACT, LOCATION_CONTACT)],
}
_REASON = "A conformance test has no more use for it."
_REASON_AT_THE_END = "The conformance run that asked for it has ended."
_OPEN = (*UNFINISHED, *APPROVED)
"""The states in which a quote keeps the Seller at work, or bound to a price."""
_LONGEST_ID_SHOWN = 80


def made_by_us(create: Exchange) -> str:
    """The id of the quote that a create made, or "" if it made none.

    An answer with an `externalId` that we did not send may show someone else's quote, and also gives "".
    """
    if create.answer is None or create.answer.status >= 300:
        return ""
    quote_id = value_at(create.answer.json, "/id")
    run_id = value_at(create.answer.json, f"/{RUN_ID}")
    if isinstance(run_id, str) and run_id.encode() not in (create.request.body or b""):
        return ""
    return quote_id if isinstance(quote_id, str) else ""


@dataclass
class _OwnQuote:
    """A quote that this run made, with the state in which it was last seen."""

    id: str
    create: Exchange
    state: Json
    closing_was_answered: bool = False


class QuoteClient(ItemsClient):
    """The client that Quote's scenarios get as `seller`."""

    data: Options
    names = NAMES
    poll = NAMES.retrieval
    states = STATES
    noun = NAMES.noun
    notifies_each_item = True
    references = (QUALIFIED, "agreementName", "dealReference")
    samples: ClassVar[list[JsonObject]] = [
        {ASKED_LEVEL: BUDGETARY, CONTACTS: [_CONTACT | {"role": "buyerContactInformation"}], NAMES.items: [_ITEM]}
    ]
    _decline_operation = ""
    """Where this Seller declines, once that is known."""

    @cached_property
    def packer(self) -> Packer:
        return QuotePacker(self, self.references)

    def why_not_generate(self) -> str:
        """Here a Seller may defer instant requests too, so that is no reason. The gate counts each as a deferral."""
        reason = super().why_not_generate()
        if reason and any(answer and answer.succeeded for answer in self.start_instant_work()):
            return ""
        return reason

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that ends in such an answer. Empty for one that no case is meant to get."""
        if not answer.succeeded:
            return ""
        if answer.at("/state") in ONCE_PRICED:
            return "match"
        if answer.at("/state") in UNPRICED:
            return "noMatch"
        return ""

    def kind_of(self, case: JsonObject) -> object:
        """Cases are of one kind when they ask for the same level, and their items have the same actions."""
        return str(case.get(ASKED_LEVEL)), super().kind_of(case)

    def lack_of_a_firm_case(self) -> str:
        """A sentence that asks for a firm `match` case. Empty if the target has one."""
        if self.data.matches_at(FIRM):
            return ""
        return f"Give a `match` case whose `{ASKED_LEVEL}` is {FIRM}."

    # Cancelling and declining

    def close(
        self, operation: str, create: Exchange, intent: Intent = Intent.SCRIPTED, *, with_reason: bool = True
    ) -> Answer | None:
        """Cancel or decline the quote that `create` made. Returns the answer, or None if nothing was sent.

        It takes the create, and no id, so that only a quote of this run can be closed.
        """
        quote_id = made_by_us(create)
        if not quote_id:
            return None
        body = {"quoteId": quote_id}
        if with_reason:
            body["reason"] = _REASON
        if operation == CANCEL:
            return self._post(CANCEL, body, intent)
        return self._decline(body, intent)

    def _decline(self, body: JsonObject, intent: Intent) -> Answer | None:
        """Decline at the official file's path, or at the guide's if the Seller has only that."""
        if self._decline_operation:
            return self._post(self._decline_operation, body, intent)
        answer = self._post(DECLINE, body, intent)
        if answer and answer.succeeded:
            self._decline_operation = DECLINE
        if not answer or answer.status not in NOT_AT_THIS_PATH:
            return answer
        retried = self._post(GUIDES_DECLINE, body, intent)
        if not retried or not retried.exchange.answer or retried.status in NOT_AT_THIS_PATH:
            return answer
        self._decline_operation = GUIDES_DECLINE
        self.note("mef115 declines at /declineQuote, as the guide has it, not at the official file's /rejectQuote.")
        return retried

    def _post(self, operation: str, body: JsonObject, intent: Intent) -> Answer | None:
        return self.session.send_all(self.standard, [Ask(operation, body=body, creates=True)], intent)[0]

    def look_up(self, write: Exchange) -> Fate:
        """A cancel or a decline shows in its quote's state."""
        operation = self.operation_of(write)
        if operation not in CLOSES:
            return super().look_up(write)
        (retrieval,) = self.ask_aside([self.ask_by_id(str(value_at(write.request.json, "/quoteId")))])
        state = retrieval.at("/state") if retrieval and retrieval.succeeded else None
        allowed_in, result = CLOSES[operation]
        if state == result:
            return Fate.took_effect(200, write.request.json)
        # In any other state, one that arrived would have been refused, and would show no more than one that did not.
        return NO_EFFECT if state in allowed_in else UNKNOWN

    # Events

    def due_events(self, work: Work) -> Iterator[Due[Work]]:
        """A cancel or a decline is due one more event than the quote's own progress is."""
        if not isinstance(work, Trial) or not work.operation:
            yield from super().due_events(work)
            return
        retrieved_before = work.answers[: work.answer_index]
        has_progressed = False
        for due in super().due_events(work):
            if due.type == NAMES.item_event:
                yield due
            elif any(due.shown is answer for answer in retrieved_before):
                has_progressed = True
                yield due
        result = CLOSES[work.operation].result
        if work.is_in_right_state and result in work.states_after:
            yield Due(
                work,
                NAMES.state_event,
                cause=work.answer,
                shown=work.last,
                what=f"a quote that was {result}",
                least=2 if has_progressed else 1,
                old_state=work.state_before,
                new_state=result,
            )

    # Clean-up

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Remove the subscriptions, cancel the run's unfinished quotes, and decline its approved ones."""
        quotes = [quote for quote in self._own_quotes_in(exchanges) if quote.state in _OPEN]
        # After a break, a quote may have expired, or have been closed by a process that died before it could look.
        may_have_changed = _OPEN if self.session.journal.is_resumed else UNFINISHED
        with self.session.wire.cleaning_up():
            super().clean_up_run(exchanges)
            self._update_states([quote for quote in quotes if quote.state in may_have_changed])
            # A cancel that comes too late leaves a quote to decline, so the cancels go first.
            self._close_all(CANCEL, [quote for quote in quotes if quote.state in UNFINISHED])
            self._close_all(DECLINE, [quote for quote in quotes if quote.state in APPROVED])
        closed = [quote for quote in quotes if quote.state in (CANCELLED, DECLINED)]
        if closed:
            number = counted(len(closed), "open quote")
            self.note(f"mef115: at the end, the run cancelled or declined {number} of its own.")

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        yield from super().left_behind(exchanges)
        still_open = [quote for quote in self._own_quotes_in(exchanges) if quote.state in _OPEN]
        tried = [quote for quote in still_open if quote.closing_was_answered]
        untried = [quote for quote in still_open if not quote.closing_was_answered]
        if tried:
            note = f"mef115: still open after a cancel or decline was tried: {_in_words(tried)}."
            yield LeftBehind(note, can_be_retried=True)
        if untried:
            yield LeftBehind(
                f"mef115: still open, and not cancelled or declined: {_in_words(untried)}.", can_be_retried=True
            )

    def _close_all(self, operation: str, quotes: list[_OwnQuote]) -> None:
        """All at once, after any decline that is needed to find out at which path this Seller takes them."""
        bodies = [{"quoteId": quote.id, "reason": _REASON_AT_THE_END} for quote in quotes]
        if bodies and operation == DECLINE and not self._decline_operation:
            self._decline(bodies.pop(), Intent.UNJUDGED)
        if operation == DECLINE:
            operation = self._decline_operation or DECLINE
        self.ask_aside([Ask(operation, body=body, creates=True) for body in bodies])
        self._update_states(quotes)

    def _update_states(self, quotes: list[_OwnQuote]) -> None:
        answers = self.ask_aside([self.ask_by_id(quote.id) for quote in quotes])
        for quote, answer in zip(quotes, answers, strict=True):
            if answer and answer.succeeded:
                quote.state = answer.at("/state")
            elif answer and answer.status == 404 and self.session.journal.is_resumed:
                quote.state = None  # The Seller has purged it since.

    def _own_quotes_in(self, exchanges: Sequence[Exchange]) -> list[_OwnQuote]:
        quotes: dict[str, _OwnQuote] = {}
        for exchange in exchanges:
            answer = exchange.answer
            if answer is None:
                continue
            operation = self.operation_of(exchange)
            if operation == NAMES.create and (quote_id := made_by_us(exchange)):
                quotes[quote_id] = _OwnQuote(quote_id, exchange, value_at(answer.json, "/state"))
            elif operation == NAMES.retrieval and (quote := quotes.get(self.id_asked_for(exchange))):
                if answer.status < 300:
                    quote.state = value_at(answer.json, "/state")
                elif answer.status == 404 and exchange.intent is Intent.UNJUDGED and self.session.journal.is_resumed:
                    quote.state = None
            elif operation in CLOSES and (quote := quotes.get(str(value_at(exchange.request.json, "/quoteId")))):
                quote.closing_was_answered = True
        return list(quotes.values())


def _in_words(quotes: list[_OwnQuote]) -> str:
    return ", ".join(f"{clip(quote.id, _LONGEST_ID_SHOWN)} ({quote.state})" for quote in quotes)


Client = QuoteClient

keep(__name__)
