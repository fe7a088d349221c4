"""Talking to one Seller: credentials, pacing, retries, and knowing when to stop."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from urllib.parse import urljoin, urlsplit

from conformance import lanes
from conformance.aliases import keep
from conformance.files import MEGABYTE
from conformance.target.model import Target
from conformance.traffic.access import Access
from conformance.traffic.auth import Credentials
from conformance.traffic.exchange import BUSY_STATUSES, REFUSAL_STATUSES, Exchange, Headers, Intent, Request, Response
from conformance.traffic.loop import Loop
from conformance.traffic.outgoing import Outgoing as Outgoing
from conformance.traffic.pacing import BACKOFF, MAX_ATTEMPTS, Pacer, Share, backoff, retry_after
from conformance.traffic.redaction import Secrets
from conformance.traffic.tokens import TokenError
from conformance.traffic.transport import USER_AGENT, Transport, TransportError

MAX_FAILURES_IN_A_ROW = 4
MAX_COSTLY_FAILURES = 10
MAX_KEPT_BYTES = 60 * MEGABYTE
_BYTES_A_VALUE = 40
_OPTIONAL = (Intent.GENERATED, Intent.INVALID)
_STANDARD_HEADERS = (("User-Agent", USER_AGENT), ("Accept", "application/json"), ("Accept-Encoding", "gzip, deflate"))


@dataclass
class _Caller:
    """What the wire knows of one lane, or of a run that has none."""

    stopped: str = ""
    goes_first: bool = False
    failures_in_a_row: int = 0
    is_cleaning_up: bool = False
    received: list[Exchange] = field(default_factory=list)


class Wire:
    def __init__(self, target: Target, secrets: Secrets, share: Share, *, use_proxies: bool = True) -> None:
        self._limits = target.limits
        self._transport = Transport(target, use_proxies=use_proxies)
        self._credentials = Credentials(target, self._transport, secrets)
        self._access = Access(self._credentials, self._send, self._stop)
        self._pacer = Pacer(target.limits, share)
        self._loop = Loop()
        self._run = _Caller()
        self._lane: ContextVar[_Caller] = ContextVar("caller")
        self._stopped = ""
        self._lifeline: Outgoing | None = None
        self._costly_failures = 0
        self._kept_bytes = 0
        self._must_keep_quiet = False

    @property
    def _caller(self) -> _Caller:
        return self._lane.get(self._run)

    @property
    def stopped(self) -> str:
        """Why nothing more is sent."""
        is_excused = self._caller.is_cleaning_up and not self._must_keep_quiet
        return self._caller.stopped or ("" if is_excused else self._stopped)

    @stopped.setter
    def stopped(self, reason: str) -> None:
        self._stopped = self._caller.stopped = reason

    @property
    def interrupted(self) -> list[Exchange]:
        """What the batch that Ctrl-C cut off had received."""
        return list(self._caller.received)

    @property
    def is_sparing(self) -> bool:
        """Generated requests give way to the scripted ones when answers are large."""
        return self._kept_bytes > MAX_KEPT_BYTES / 3

    def close(self) -> None:
        self._loop.run(self._transport.close())
        self._loop.close()

    @contextmanager
    def apart(self, stopped: str, *, goes_first: bool = False) -> Iterator[None]:
        """For a lane: when its own requests go unanswered, only it stops."""
        outer = self._lane.set(_Caller(stopped, goes_first))
        try:
            yield
        finally:
            self._lane.reset(outer)

    @contextmanager
    def cleaning_up(self) -> Iterator[None]:
        """Clean-up is tried even after the run has stopped, unless the Seller asked for a pause."""
        caller, reason = self._caller, self.stopped
        caller.stopped, caller.is_cleaning_up = "", True
        try:
            yield
        finally:
            caller.stopped, caller.is_cleaning_up = reason or caller.stopped, False

    def send_all(self, batch: Sequence[Outgoing]) -> list[Exchange | None]:
        """In the order given. None stands for a request that was not sent because the run had stopped."""
        received: list[Exchange] = []
        self._caller.received = received
        lanes.heed_interrupt()
        return self._loop.run(self._send_all(batch, received))

    async def _send_all(self, batch: Sequence[Outgoing], received: list[Exchange]) -> list[Exchange | None]:
        # A long batch queues only a few at a time, so that another lane's next step need not wait for all of it.
        queued = asyncio.Semaphore(self._limits.concurrency)

        async def send_in_turn(outgoing: Outgoing) -> Exchange | None:
            async with queued, self._pacer.turn(goes_first=self._caller.goes_first):
                await self._access.wait_for_inquiry()
                if self.stopped or (outgoing.intent in _OPTIONAL and self.is_sparing):
                    return None
                received.append(exchange := await self._access.review(outgoing, await self._send(outgoing)))
                return await self._take_stock(outgoing, exchange)

        return await asyncio.gather(*map(send_in_turn, batch))

    async def _take_stock(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        caller = self._caller
        if exchange.is_refused or (outgoing.intent is Intent.FORGED and exchange.response):
            return exchange
        if exchange.answer is not None:
            caller.failures_in_a_row = 0
            if exchange.answer.status == 200 and outgoing.intent is Intent.SCRIPTED and not outgoing.creates:
                self._lifeline = self._lifeline or outgoing
            return exchange
        if self._lifeline and not self.stopped and outgoing.intent in _OPTIONAL:
            # An odd request may trip a Seller that is otherwise well. One that used to work tells which it is.
            check = await self._access.review(self._lifeline, await self._send(self._lifeline))
            if check.answer is None:
                self._stop(f"the Seller stopped answering: {check.failure}")
            exchange = exchange.after(check)
        else:
            caller.failures_in_a_row += 1
        if caller.failures_in_a_row >= MAX_FAILURES_IN_A_ROW and not self.stopped:
            caller.stopped = f"{MAX_FAILURES_IN_A_ROW} requests in a row got no answer; the last: {exchange.failure}"
        if self._costly_failures >= MAX_COSTLY_FAILURES:
            self._stop(f"{MAX_COSTLY_FAILURES} answers ran into a limit; the last: {exchange.failure}")
        return exchange

    def _stop(self, reason: str) -> None:
        self._stopped, self._caller.stopped = self._stopped or reason, self.stopped or reason

    async def _send(self, outgoing: Outgoing) -> Exchange:
        attempts: list[Exchange] = []
        following: Request | None = outgoing.request
        while following is not None and len(attempts) < MAX_ATTEMPTS and not (attempts and self.stopped):
            exchange, error = await self._attempt(following, outgoing.intent)
            following = await self._next_attempt(outgoing, following, exchange, error, attempts)
            attempts.append(exchange)
        last = attempts.pop()
        return replace(
            last,
            failure=last.failure or _why_not_an_answer(last),
            earlier=tuple(replace(attempt, intent=Intent.UNJUDGED) for attempt in attempts),
        )

    async def _attempt(self, request: Request, intent: Intent) -> tuple[Exchange, TransportError | None]:
        await self._pacer.wait()
        started = time.time()
        response, error, failure = None, None, ""
        try:
            own = await self._own_headers(intent)
            merged = {name.lower(): (name, value) for name, value in (*_STANDARD_HEADERS, *request.headers, *own)}
            request = replace(request, headers=tuple(merged.values()))
            started = time.time()
            response = await self._transport.send(request)
            self._kept_bytes += len(response.body or b"") + _BYTES_A_VALUE * response.values
            self._kept_bytes += sum(len(value) for _, value in response.headers)
        except TokenError as refusal:
            self._stop(failure := str(refusal))
        except TransportError as caught:
            error, failure = caught, str(caught)
            self._costly_failures += caught.costly
        if self._kept_bytes > MAX_KEPT_BYTES:
            self._stop(f"the answers add up to more than the limit of {MAX_KEPT_BYTES // MEGABYTE} MB")
        seconds = time.time() - started
        return Exchange(
            request=request, response=response, failure=failure, intent=intent, started=started, seconds=seconds
        ), error

    async def _own_headers(self, intent: Intent) -> Headers:
        if intent is Intent.FORGED:
            return self._credentials.made_up_headers()
        return await self._credentials.headers(anonymous=intent is Intent.ANONYMOUS)

    async def _next_attempt(
        self,
        outgoing: Outgoing,
        request: Request,
        last: Exchange,
        error: TransportError | None,
        earlier: list[Exchange],
    ) -> Request | None:
        """The request to send next, or None when the last attempt stands."""
        response = last.response
        statuses = [attempt.response and attempt.response.status for attempt in earlier]
        if response is None:
            # A kept-alive connection may have been closed under us, so a query gets one more try.
            harmless = error is not None and not error.costly and (error.unsent or not outgoing.creates)
            return request if harmless and None not in statuses else None
        if response.status in BUSY_STATUSES:
            return request if await self._wait_to_retry(outgoing, response, len(earlier)) else None
        return _redirected(request, response)

    async def _wait_to_retry(self, outgoing: Outgoing, response: Response, retries: int) -> bool:
        seconds = retry_after(response)
        if seconds is None:
            # A bare 503 may come from a gateway that had already passed the request on.
            if retries >= len(BACKOFF) or (outgoing.creates and response.status == 503):
                return False
            await asyncio.sleep(backoff(retries))
        elif seconds > self._limits.retry_wait:
            self._stop(f"the Seller asked for a pause of {seconds:.0f} s, more than `limits.retryWait`")
            self._must_keep_quiet = True
            return False
        else:
            self._pacer.hold_back(max(seconds, backoff(retries)))
        return True


def _redirected(request: Request, response: Response) -> Request | None:
    keeps_method = response.status in (307, 308) or (response.status in (301, 302, 303) and request.method == "GET")
    location = response.header("location")
    if not keeps_method or not location:
        return None
    try:
        url = urljoin(request.url, location)
        return replace(request, url=url) if urlsplit(url)[:2] == request.parts[:2] else None
    except ValueError:
        return None


def _why_not_an_answer(exchange: Exchange) -> str:
    status = exchange.response.status if exchange.response else 0
    if status in BUSY_STATUSES:
        return f"still {status} after retrying; lower `limits.rate` or try later"
    if status in (502, 504, 407):
        return f"a gateway or proxy answered {status} in the Seller's place"
    if exchange.intent is Intent.FORGED:
        return "the token was made up, so the response is evidence for no row"
    if status in REFUSAL_STATUSES and exchange.intent is not Intent.ANONYMOUS:
        return f"{status}: the credentials were refused"
    if 300 <= status < 400:
        return f"a {status} redirect, which is followed only within the same origin; check `url`"
    return ""


keep(__name__)
