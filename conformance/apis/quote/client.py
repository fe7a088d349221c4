"""The client for Quote. It adds cancelling and declining, and closes the run's open quotes at the end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.products.client import ItemsClient
from conformance.apis.products.names import CONTACTS, RUN_ID
from conformance.apis.products.packing import Packer
from conformance.apis.quote.names import (
    APPROVED,
    ASKED_LEVEL,
    BUDGETARY,
    CANCEL,
    CANCELLED,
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
from conformance.clients.answer import Answer, Ask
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


class QuoteClient(ItemsClient):
    """The client that Quote's scenarios get as `seller`."""

    data: Options
    names = NAMES
    poll = NAMES.retrieval
    states = STATES
    noun = NAMES.noun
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
        if not answer.succeeded:
            return ""
        if answer.at("/state") in ONCE_PRICED:
            return "match"
        if answer.at("/state") in UNPRICED:
            return "noMatch"
        return ""

    def kind_of(self, case: JsonObject) -> object:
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

    # Clean-up

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Cancel the run's unfinished quotes and decline its approved ones. Notes say what came of it."""
        quotes = [quote for quote in self._own_quotes_in(exchanges) if quote.state in _OPEN]
        if not quotes:
            return
        with self.session.wire.cleaning_up():
            self._update_states([quote for quote in quotes if quote.state in UNFINISHED])
            # A cancel that comes too late leaves a quote to decline, so the cancels go first.
            self._close_all(CANCEL, [quote for quote in quotes if quote.state in UNFINISHED])
            self._close_all(DECLINE, [quote for quote in quotes if quote.state in APPROVED])

        closed = [quote for quote in quotes if quote.state in (CANCELLED, DECLINED)]
        if closed:
            number = counted(len(closed), "open quote")
            self.note(f"mef115: at the end, the run cancelled or declined {number} of its own.")
        still_open = [
            f"{clip(quote.id, _LONGEST_ID_SHOWN)} ({quote.state})" for quote in quotes if quote.state in _OPEN
        ]
        if still_open:
            self.note(f"mef115: still open after a cancel or decline was tried: {', '.join(still_open)}.")

    def _close_all(self, operation: str, quotes: list[_OwnQuote]) -> None:
        for quote in quotes:
            self.close(operation, quote.create, Intent.UNJUDGED)
        self._update_states(quotes)

    def _update_states(self, quotes: list[_OwnQuote]) -> None:
        asks = [self.ask_by_id(quote.id) for quote in quotes]
        answers = self.session.send_all(self.standard, asks, Intent.UNJUDGED)
        for quote, answer in zip(quotes, answers, strict=True):
            if answer and answer.succeeded:
                quote.state = answer.at("/state")

    def _own_quotes_in(self, exchanges: Sequence[Exchange]) -> list[_OwnQuote]:
        quotes: dict[str, _OwnQuote] = {}
        for exchange in exchanges:
            if exchange.answer is None or exchange.answer.status >= 300:
                continue
            route = self.session.judge_of(self.standard).router.route(exchange, ours=True)
            if not route or not route.operation:
                continue
            if route.operation.key == NAMES.create and (quote_id := made_by_us(exchange)):
                quotes[quote_id] = _OwnQuote(quote_id, exchange, value_at(exchange.answer.json, "/state"))
            elif route.operation.key == NAMES.retrieval and route.resource_id in quotes:
                quotes[route.resource_id].state = value_at(exchange.answer.json, "/state")
        return list(quotes.values())


Client = QuoteClient

keep(__name__)
