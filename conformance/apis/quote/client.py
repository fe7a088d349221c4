"""The client for Quote."""

from collections.abc import Sequence
from typing import ClassVar

from propcache.api import cached_property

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
    NAMES,
    ONCE_PRICED,
    QUALIFIED,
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
    CONTACTS: [_CONTACT | {"role": role} for role in ("quoteItemTechnicalContact", "quoteItemLocationContact")],
}
_REASON = "A conformance test has no more use for it."


def made_by_us(create: Exchange) -> str:
    """The id of the quote that a create made. Empty if the answer bears another's reference: it may be theirs."""
    body = create.answer.json if create.answer and create.answer.status < 300 else None
    name, mark = value_at(body, "/id"), value_at(body, f"/{RUN_ID}")
    is_foreign = isinstance(mark, str) and mark.encode() not in (create.request.body or b"")
    return name if isinstance(name, str) and not is_foreign else ""


class QuoteClient(ItemsClient):
    data: Options
    names = NAMES
    poll, states, noun = NAMES.retrieval, STATES, NAMES.noun
    references = (QUALIFIED, "agreementName", "dealReference")
    samples: ClassVar[list[JsonObject]] = [
        {ASKED_LEVEL: BUDGETARY, CONTACTS: [_CONTACT | {"role": "buyerContactInformation"}], NAMES.items: [_ITEM]}
    ]
    _declines_at = ""

    @cached_property
    def packer(self) -> Packer:
        return QuotePacker(self, self.references)

    def why_not_generate(self) -> str:
        """A Seller may defer instant requests too. The gate then counts each against `limits.deferrals`."""
        reason = super().why_not_generate()
        return "" if reason and any(each and each.succeeded for each in self.start_instant_work()) else reason

    def outcome_of(self, answer: Answer) -> str:
        state = answer.at("/state") if answer.succeeded else ""
        return "match" if state in ONCE_PRICED else "noMatch" if state in UNPRICED else ""

    def kind_of(self, case: JsonObject) -> object:
        return str(case.get(ASKED_LEVEL)), super().kind_of(case)

    def lack_of_a_firm_case(self) -> str:
        return f"Give a `match` case whose `{ASKED_LEVEL}` is {FIRM}." * (not self.data.matches_at(FIRM))

    # Cancelling and declining

    def close(
        self, act: str, create: Exchange, intent: Intent = Intent.SCRIPTED, *, with_reason: bool = True
    ) -> Answer | None:
        """It takes the create, and no id, so that only a quote of this run can be closed. None if nothing was sent."""
        if not (name := made_by_us(create)):
            return None

        def post(operation: str) -> Answer | None:
            ask = Ask(operation, body={"quoteId": name} | ({"reason": _REASON} if with_reason else {}), creates=True)
            return self.session.send_all(self.standard, [ask], intent)[0]

        if act == CANCEL or self._declines_at:
            return post(CANCEL if act == CANCEL else self._declines_at)
        answer = post(DECLINE)
        if answer and answer.status in NOT_AT_THIS_PATH:
            other = post(GUIDES_DECLINE)
            if other and other.exchange.answer and other.status not in NOT_AT_THIS_PATH:
                self._declines_at = GUIDES_DECLINE
                self.note(
                    "mef115 declines at /declineQuote, as the guide has it, not at the official file's /rejectQuote."
                )
                return other
        elif answer and answer.succeeded:
            self._declines_at = DECLINE
        return answer

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """A cancel that comes too late leaves a quote to decline, so the cancels go first."""
        creates, states = self._made_in(exchanges)

        def look_at(names: list[str]) -> None:
            answers = self.session.send_all(self.standard, list(map(self.ask_by_id, names)), Intent.UNJUDGED)
            seen = zip(names, answers, strict=True)
            states.update({name: each.at("/state") for name, each in seen if each and each.succeeded})

        was_open = [name for name, state in states.items() if state in (*UNFINISHED, *APPROVED)]
        if not was_open:
            return
        with self.session.wire.cleaning_up():
            look_at([name for name in was_open if states[name] in UNFINISHED])
            for act, fitting in ((CANCEL, UNFINISHED), (DECLINE, APPROVED)):
                names = [name for name in was_open if states[name] in fitting]
                for name in names:
                    self.close(act, creates[name], Intent.UNJUDGED)
                look_at(names)
        if closed := sum(states[name] in (CANCELLED, DECLINED) for name in was_open):
            self.note(f"mef115: at the end, the run cancelled or declined {counted(closed, 'open quote')} of its own.")
        if left := [
            f"{clip(name, 80)} ({states[name]})" for name in was_open if states[name] in (*UNFINISHED, *APPROVED)
        ]:
            self.note(f"mef115: still open after a cancel or decline was tried: {', '.join(left)}.")

    def _made_in(self, exchanges: Sequence[Exchange]) -> tuple[dict[str, Exchange], dict[str, Json]]:
        """By id, the create of each quote, and the state in which it was last seen."""
        creates: dict[str, Exchange] = {}
        states: dict[str, Json] = {}
        for each in exchanges:
            route = self.session.judge_of(self.standard).router.route(each, ours=True)
            if not (route and route.operation and each.answer and each.answer.status < 300):
                continue
            if route.operation.key == NAMES.create and (name := made_by_us(each)):
                creates[name], states[name] = each, value_at(each.answer.json, "/state")
            elif route.operation.key == NAMES.retrieval and route.resource_id in creates:
                states[route.resource_id] = value_at(each.answer.json, "/state")
        return creates, states


Client = QuoteClient
