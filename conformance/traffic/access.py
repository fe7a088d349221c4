"""Working out what a 401 or 403 means: a stale token, one refused request, a refused operation, or lost access."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import NamedTuple

from conformance.aliases import keep
from conformance.traffic.auth import Credentials
from conformance.traffic.exchange import REFUSAL_STATUSES, Exchange, Intent
from conformance.traffic.outgoing import Outgoing


class _RequestKind(NamedTuple):
    """What a request was for, and whether its answer was a success."""

    succeeded: bool
    api: str
    operation: str


class Access:
    """Watches for 401 and 403, and finds out whether our credentials still work.

    After a refusal it tries a new token. If that does not help, it sends a control request: one that the Seller
    answered earlier in the run. If the control is refused too, access is lost and the run stops.
    """

    def __init__(
        self, credentials: Credentials, send: Callable[[Outgoing], Awaitable[Exchange]], stop: Callable[[str], None]
    ) -> None:
        self._credentials = credentials
        self._send = send
        self._stop = stop
        self._controls: dict[_RequestKind, Outgoing] = {}
        """The first request of each kind that was answered and is safe to repeat."""
        self._last_answered_at: dict[Outgoing, float] = {}
        """When each control was last sent again and answered."""
        self._served_operations: set[tuple[str, str]] = set()
        """Each API and operation that has had a success."""
        self._renewing_helps = True
        self._is_lost = False
        self._checking = asyncio.Lock()

    async def wait_until_checked(self) -> None:
        """Wait while a refusal is being checked, so that nothing new is sent while access is in doubt."""
        async with self._checking:
            pass

    async def review(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        """The final exchange for `outgoing`. Whatever was sent to check a refusal is among its earlier attempts."""
        # A request that is meant to be refused is checked too: its refusal shows something only while ours get in.
        if _status(exchange) in REFUSAL_STATUSES:
            async with self._checking:
                if not self._is_lost:
                    exchange = await self._check_refusal(outgoing, exchange)
        if not outgoing.has_our_credentials:
            return exchange
        if exchange.is_refused:
            return replace(exchange, failure=self._explain(outgoing, exchange))
        if exchange.answer:
            self._remember(outgoing, exchange.answer.status)
        return exchange

    async def _check_refusal(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        """Retry with a new token, and then send a control. The token is renewed once at most."""
        credentials = self._credentials
        is_ours = outgoing.has_our_credentials
        has_renewed = False
        # Once a new token has changed nothing, the next is fetched only when a control is refused too.
        if is_ours and self._renewing_helps and not credentials.has_newer_than(exchange.request):
            has_renewed = credentials.renew_after_refusal(exchange.request)

        while True:
            if is_ours and credentials.has_newer_than(exchange.request):
                retried = await self._send(outgoing)
                exchange = retried.after(exchange)
                if not exchange.is_refused:
                    return exchange
                self._renewing_helps = False

            control = self._control_for(outgoing)
            if control is None or self._was_answered_since(control, exchange):
                return exchange
            check = await self._send(control)
            exchange = exchange.after(check)
            if check.answer:
                self._last_answered_at[control] = check.started
                return exchange

            if check.is_refused and not has_renewed:
                has_renewed = credentials.renew_after_refusal(check.request)
                if has_renewed:
                    continue
            self._is_lost = True
            self._stop(_why_lost(control, check, has_renewed=has_renewed))
            return exchange

    def _was_answered_since(self, control: Outgoing, refused: Exchange) -> bool:
        return self._last_answered_at.get(control, 0) > refused.started + refused.seconds

    def _remember(self, outgoing: Outgoing, status: int) -> None:
        """Note that a request was answered, and keep it as a control if it is safe to repeat."""
        succeeded = status < 300
        if succeeded:
            self._served_operations.add((outgoing.api, outgoing.operation))
        if outgoing.request.method == "DELETE":
            # Some servers answer 403 for what is no longer there.
            deleted_url = outgoing.request.url
            self._controls = {
                kind: control for kind, control in self._controls.items() if control.request.url != deleted_url
            }
        elif outgoing.intent is Intent.SCRIPTED and not outgoing.creates and status < 500:
            self._controls.setdefault(_RequestKind(succeeded, outgoing.api, outgoing.operation), outgoing)

    def _control_for(self, refused: Outgoing) -> Outgoing | None:
        """The control most like the refused request, since a gateway may shut one operation or API and not the rest."""
        if not self._controls:
            return None

        def likeness(kind: _RequestKind) -> tuple[bool, bool, bool]:
            return kind.succeeded, kind.api == refused.api, kind.operation == refused.operation

        return self._controls[max(self._controls, key=likeness)]

    def _explain(self, outgoing: Outgoing, exchange: Exchange) -> str:
        status = _status(exchange)
        operation = outgoing.operation or "this operation"
        if self._is_lost:
            return f"{status}: access was lost; check `auth`, `auth.scope` and `headers`"
        if _lacks_scope(exchange):
            return f"{status} insufficient_scope: the token does not cover {operation}; check `auth.scope`"
        if (outgoing.api, outgoing.operation) in self._served_operations:
            return f"{status}: this one request to {operation} was refused; check any firewall, and `auth.scope`"
        return f"{status}: the credentials were refused for {operation}; check `auth.scope`, and this client's rights"


def _status(exchange: Exchange) -> int:
    """0 when there is no response."""
    return exchange.response.status if exchange.response else 0


def _lacks_scope(exchange: Exchange) -> bool:
    """Whether a header or the body of the response names OAuth2's `insufficient_scope` error."""
    response = exchange.response
    if response is None:
        return False
    in_a_header = any("insufficient_scope" in value for _, value in response.headers)
    return in_a_header or b"insufficient_scope" in (response.body or b"")


def _why_lost(control: Outgoing, check: Exchange, *, has_renewed: bool) -> str:
    if not check.is_refused:
        return f"after a refusal, a request that had worked got no answer: {check.failure}"
    refusal = str(_status(check))
    if _lacks_scope(check):
        refusal += " insufficient_scope"
    if has_renewed:
        refusal += ", also with a new token"
    return (
        f"access was lost: a request that had worked ({control.operation}) is now refused with {refusal}. "
        "Check whether the credentials have expired, `auth.scope`, and any quota or block at the gateway"
    )


keep(__name__)
