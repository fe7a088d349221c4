"""What a 401 or 403 means: a stale token, one refused request, a refused operation, or the end of our access."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace

from conformance.traffic.auth import Credentials
from conformance.traffic.exchange import REFUSAL_STATUSES, Exchange, Intent
from conformance.traffic.outgoing import Outgoing


def _status(exchange: Exchange) -> int:
    return exchange.response.status if exchange.response else 0


def _lacks_scope(exchange: Exchange) -> bool:
    response = exchange.response
    said = (*(value.encode() for _, value in response.headers), response.body or b"") if response else ()
    return any(b"insufficient_scope" in each for each in said)


class Access:
    def __init__(
        self, credentials: Credentials, send: Callable[[Outgoing], Awaitable[Exchange]], stop: Callable[[str], None]
    ) -> None:
        self._credentials = credentials
        self._send = send
        self._stop = stop
        self._worked: dict[tuple[bool, str, str], Outgoing] = {}
        """A request that may be repeated, by whether it succeeded, its API and its operation."""
        self._served: set[tuple[str, str]] = set()
        self._confirmed_at: dict[Outgoing, float] = {}
        self._renewing_helps = True
        self._is_lost = False
        self._inquiry = asyncio.Lock()

    async def wait_for_inquiry(self) -> None:
        """Nothing new is sent while access is in doubt."""
        async with self._inquiry:
            pass

    async def review(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        """The exchange that stands. What it took to understand a refusal is among its earlier attempts."""
        # Also for a request that is meant to be refused: that shows something only while ours are not.
        if _status(exchange) in REFUSAL_STATUSES:
            async with self._inquiry:
                exchange = exchange if self._is_lost else await self._inquire(outgoing, exchange)
        if exchange.is_refused and outgoing.has_our_credentials:
            return replace(exchange, failure=self._explain(outgoing, exchange))
        if exchange.answer and outgoing.has_our_credentials:
            self._remember(outgoing, exchange.answer.status)
        return exchange

    async def _inquire(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        credentials, is_ours = self._credentials, outgoing.has_our_credentials
        has_renewed = False
        # Once a new token has changed nothing, the next is fetched only when what used to work is refused too.
        if is_ours and self._renewing_helps and not credentials.has_newer_than(exchange.request):
            has_renewed = credentials.renew_after_refusal(exchange.request)
        while True:
            if is_ours and credentials.has_newer_than(exchange.request):
                exchange = (await self._send(outgoing)).after(exchange)
                if not exchange.is_refused:
                    return exchange
                self._renewing_helps = False
            witness = self._witness_for(outgoing)
            if witness is None or self._confirmed_at.get(witness, 0) > exchange.started + exchange.seconds:
                return exchange
            check = await self._send(witness)
            exchange = exchange.after(check)
            if check.answer:
                self._confirmed_at[witness] = check.started
                return exchange
            if has_renewed or not check.is_refused or not credentials.renew_after_refusal(check.request):
                self._is_lost = True
                self._stop(_why_lost(witness, check, has_renewed=has_renewed))
                return exchange
            has_renewed = True

    def _remember(self, outgoing: Outgoing, status: int) -> None:
        request, succeeded = outgoing.request, status < 300
        if succeeded:
            self._served.add((outgoing.api, outgoing.operation))
        if request.method == "DELETE":
            # Some servers answer 403 for what is no longer there.
            self._worked = {key: each for key, each in self._worked.items() if each.request.url != request.url}
        elif outgoing.intent is Intent.SCRIPTED and not outgoing.creates and status < 500:
            self._worked.setdefault((succeeded, outgoing.api, outgoing.operation), outgoing)

    def _witness_for(self, refused: Outgoing) -> Outgoing | None:
        """The likest request that has worked, since a gateway may shut one operation or one API and not the rest."""

        def likeness(key: tuple[bool, str, str]) -> tuple[bool, ...]:
            succeeded, api, operation = key
            return succeeded, api == refused.api, operation == refused.operation

        return self._worked[max(self._worked, key=likeness)] if self._worked else None

    def _explain(self, outgoing: Outgoing, exchange: Exchange) -> str:
        status, what = _status(exchange), outgoing.operation or "this operation"
        if self._is_lost:
            return f"{status}: access was lost; check `auth`, `auth.scope` and `headers`"
        if _lacks_scope(exchange):
            return f"{status} insufficient_scope: the token does not cover {what}; check `auth.scope`"
        if (outgoing.api, outgoing.operation) in self._served:
            return f"{status}: this one request to {what} was refused; check any firewall, and `auth.scope`"
        return f"{status}: the credentials were refused for {what}; check `auth.scope`, and this client's rights"


def _why_lost(witness: Outgoing, check: Exchange, *, has_renewed: bool) -> str:
    if not check.is_refused:
        return f"after a refusal, a request that had worked got no answer: {check.failure}"
    got = f"{_status(check)}{' insufficient_scope' * _lacks_scope(check)}{', also with a new token' * has_renewed}"
    return (
        f"access was lost: a request that had worked ({witness.operation}) is now refused with {got}. "
        "Check whether the credentials have expired, `auth.scope`, and any quota or block at the gateway"
    )
