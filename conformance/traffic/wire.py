"""Talking to one Seller: credentials, pacing, retries, and knowing when to stop."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from conformance import lanes
from conformance.aliases import keep
from conformance.files import MEGABYTE
from conformance.target.model import Target
from conformance.traffic.access import Access
from conformance.traffic.auth import Credentials
from conformance.traffic.exchange import BUSY_STATUSES, Exchange, Headers, Intent, Request, Response, merged_headers
from conformance.traffic.loop import Loop
from conformance.traffic.outgoing import Outgoing as Outgoing
from conformance.traffic.pacing import BACKOFF, MAX_ATTEMPTS, Pacer, Share, backoff, retry_after
from conformance.traffic.redaction import Secrets
from conformance.traffic.statuses import redirected, why_not_an_answer
from conformance.traffic.tokens import TokenError
from conformance.traffic.transport import USER_AGENT, Transport, TransportError

MAX_FAILURES_IN_A_ROW = 4
MAX_COSTLY_FAILURES = 10
MAX_KEPT_BYTES = 60 * MEGABYTE
"""The most memory that a run's responses may take."""
_MAX_KEPT_BYTES_FOR_OPTIONAL = MAX_KEPT_BYTES / 3
_BYTES_PER_JSON_VALUE = 40
_OPTIONAL_INTENTS = (Intent.GENERATED, Intent.INVALID)
_STANDARD_HEADERS = (("User-Agent", USER_AGENT), ("Accept", "application/json"), ("Accept-Encoding", "gzip, deflate"))


@dataclass
class _Caller:
    """The wire's state for one lane, or for a run that has no lanes."""

    stopped: str = ""
    goes_first: bool = False
    failures_in_a_row: int = 0
    is_cleaning_up: bool = False
    received: list[Exchange] = field(default_factory=list)
    """The exchanges of the latest batch, so far."""


class Wire:
    """The connection to one Seller, through which every request of a run goes.

    It adds the credentials, keeps to the limits, retries, and follows redirects. It stops sending when the Seller
    stops answering, when access is lost, or when the responses take too much memory.
    """

    def __init__(self, target: Target, secrets: Secrets, share: Share, *, use_proxies: bool = True) -> None:
        self._limits = target.limits
        self._transport = Transport(target, use_proxies=use_proxies)
        self._credentials = Credentials(target, self._transport, secrets)
        self._access = Access(self._credentials, self._send_with_retries, self._stop)
        self._pacer = Pacer(target.limits, share)
        self._loop = Loop()
        self._default_caller = _Caller()
        self._lane_caller: ContextVar[_Caller] = ContextVar("caller")
        self._run_stopped = ""
        self._health_check: Outgoing | None = None
        """The first scripted request that got 200 and is safe to repeat."""
        self._costly_failures = 0
        self._kept_bytes = 0
        self._seller_asked_for_long_pause = False

    @property
    def _caller(self) -> _Caller:
        return self._lane_caller.get(self._default_caller)

    @property
    def stopped(self) -> str:
        """Why nothing more is sent for this caller. Empty while it may send."""
        caller = self._caller
        if caller.stopped:
            return caller.stopped
        if caller.is_cleaning_up and not self._seller_asked_for_long_pause:
            return ""
        return self._run_stopped

    @stopped.setter
    def stopped(self, reason: str) -> None:
        self._run_stopped = reason
        self._caller.stopped = reason

    @property
    def interrupted(self) -> list[Exchange]:
        """The exchanges that the latest batch had completed when Ctrl-C cut it off."""
        return list(self._caller.received)

    @property
    def skips_optional_requests(self) -> bool:
        """Whether generated and invalid requests are skipped, to leave memory for the answers to scripted ones."""
        return self._kept_bytes > _MAX_KEPT_BYTES_FOR_OPTIONAL

    def close(self) -> None:
        self._loop.run(self._transport.close())
        self._loop.close()

    @contextmanager
    def apart(self, stopped: str, *, goes_first: bool = False) -> Iterator[None]:
        """Give a lane its own state within the block, so that only it stops when its requests go unanswered."""
        outer = self._lane_caller.set(_Caller(stopped, goes_first))
        try:
            yield
        finally:
            self._lane_caller.reset(outer)

    @contextmanager
    def cleaning_up(self) -> Iterator[None]:
        """Send within the block even if the run has stopped, unless the Seller asked for a pause."""
        caller = self._caller
        earlier_reason = self.stopped
        caller.stopped = ""
        caller.is_cleaning_up = True
        try:
            yield
        finally:
            caller.stopped = earlier_reason or caller.stopped
            caller.is_cleaning_up = False

    def send_all(self, batch: Sequence[Outgoing]) -> list[Exchange | None]:
        """Send the requests concurrently, and return their exchanges in the same order.

        None stands for a request that was not sent: the run had stopped, or `skips_optional_requests` skipped it.
        """
        received: list[Exchange] = []
        self._caller.received = received
        lanes.raise_if_interrupted()
        return self._loop.run(self._send_all(batch, received))

    async def _send_all(self, batch: Sequence[Outgoing], received: list[Exchange]) -> list[Exchange | None]:
        # A long batch queues only a few at a time, so that another lane's next step need not wait for all of it.
        queued = asyncio.Semaphore(self._limits.concurrency)

        async def send_one(outgoing: Outgoing) -> Exchange | None:
            async with queued, self._pacer.slot(goes_first=self._caller.goes_first):
                await self._access.wait_until_checked()
                if self.stopped or (outgoing.intent in _OPTIONAL_INTENTS and self.skips_optional_requests):
                    return None
                exchange = await self._send_and_review(outgoing)
                received.append(exchange)
                return await self._track_health(outgoing, exchange)

        return await asyncio.gather(*(send_one(outgoing) for outgoing in batch))

    async def _send_and_review(self, outgoing: Outgoing) -> Exchange:
        exchange = await self._send_with_retries(outgoing)
        return await self._access.review(outgoing, exchange)

    async def _track_health(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        """Count unanswered requests, and stop after too many. Returns the exchange, with any health check added."""
        caller = self._caller
        if exchange.is_refused or (outgoing.intent is Intent.FORGED and exchange.response):
            return exchange
        if exchange.answer is not None:
            caller.failures_in_a_row = 0
            is_repeatable = outgoing.intent is Intent.SCRIPTED and not outgoing.creates
            if self._health_check is None and is_repeatable and exchange.answer.status == 200:
                self._health_check = outgoing
            return exchange

        if self._health_check and not self.stopped and outgoing.intent in _OPTIONAL_INTENTS:
            # An odd request may trip a Seller that is otherwise well. Repeating one that worked tells which it is.
            check = await self._send_and_review(self._health_check)
            if check.answer is None:
                self._stop(f"the Seller stopped answering: {check.failure}")
            exchange = exchange.after(check)
        else:
            caller.failures_in_a_row += 1

        if caller.failures_in_a_row >= MAX_FAILURES_IN_A_ROW and not self.stopped:
            caller.stopped = f"{MAX_FAILURES_IN_A_ROW} requests in a row got no answer; the last: {exchange.failure}"
        if self._costly_failures >= MAX_COSTLY_FAILURES:
            self._stop(f"{MAX_COSTLY_FAILURES} answers ran into the time or size limit; the last: {exchange.failure}")
        return exchange

    def _stop(self, reason: str) -> None:
        """Stop the caller and the whole run. Each keeps the first reason that it was given."""
        self._caller.stopped = self.stopped or reason
        self._run_stopped = self._run_stopped or reason

    async def _send_with_retries(self, outgoing: Outgoing) -> Exchange:
        """The last attempt's exchange, with the attempts that were retried or redirected as its `earlier`."""
        attempts: list[Exchange] = []
        request: Request | None = outgoing.request
        while request is not None:
            exchange, error = await self._attempt(request, outgoing.intent)
            request = await self._next_request(outgoing, request, exchange.response, error, attempts)
            attempts.append(exchange)
            if len(attempts) >= MAX_ATTEMPTS or self.stopped:
                break
        *earlier, last = attempts
        return replace(
            last,
            failure=last.failure or why_not_an_answer(last),
            earlier=tuple(replace(attempt, intent=Intent.UNJUDGED) for attempt in earlier),
        )

    async def _attempt(self, request: Request, intent: Intent) -> tuple[Exchange, TransportError | None]:
        """Send the request once. Returns the exchange, and the transport's error if there was one."""
        await self._pacer.wait()
        started = time.time()
        response = None
        transport_error = None
        failure = ""
        try:
            credentials = await self._credential_headers(intent)
            request = replace(request, headers=merged_headers(_STANDARD_HEADERS, request.headers, credentials))
            started = time.time()  # Fetching a token is no part of the Seller's time.
            response = await self._transport.send(request)
            self._kept_bytes += _memory_taken_by(response)
        except TokenError as error:
            failure = str(error)
            self._stop(failure)
        except TransportError as error:
            transport_error = error
            failure = str(error)
            if error.costly:
                self._costly_failures += 1
        if self._kept_bytes > MAX_KEPT_BYTES:
            self._stop(f"the answers add up to more than the limit of {MAX_KEPT_BYTES // MEGABYTE} MB")
        seconds = time.time() - started
        exchange = Exchange(
            request=request, response=response, failure=failure, intent=intent, started=started, seconds=seconds
        )
        return exchange, transport_error

    async def _credential_headers(self, intent: Intent) -> Headers:
        if intent is Intent.FORGED:
            return self._credentials.made_up_headers()
        return await self._credentials.headers(anonymous=intent is Intent.ANONYMOUS)

    async def _next_request(
        self,
        outgoing: Outgoing,
        request: Request,
        response: Response | None,
        error: TransportError | None,
        earlier: list[Exchange],
    ) -> Request | None:
        """The retry or the redirect that follows `request`, after any pause. None when its outcome is final."""
        if response is None:
            return request if _may_resend(outgoing, error, earlier) else None
        if response.status in BUSY_STATUSES:
            may_retry = await self._wait_to_retry(outgoing, response, len(earlier))
            return request if may_retry else None
        return redirected(request, response)

    async def _wait_to_retry(self, outgoing: Outgoing, response: Response, retries: int) -> bool:
        """Arrange the pause after a 429 or 503. Returns False when the request is not to be retried."""
        seconds = retry_after(response)
        if seconds is None:
            # A bare 503 may come from a gateway that had already passed the request on.
            may_have_created = outgoing.creates and response.status == 503
            if retries >= len(BACKOFF) or may_have_created:
                return False
            await asyncio.sleep(backoff(retries))
            return True
        if seconds > self._limits.retry_wait:
            self._stop(f"the Seller asked for a pause of {seconds:.0f} s, more than `limits.retryWait`")
            self._seller_asked_for_long_pause = True
            return False
        self._pacer.hold_back(max(seconds, backoff(retries)))
        return True


def _may_resend(outgoing: Outgoing, error: TransportError | None, earlier: list[Exchange]) -> bool:
    """Whether a request that got no response has one more try. A kept-alive connection may have closed under it."""
    if error is None or error.costly:
        return False
    if outgoing.creates and not error.unsent:
        return False
    return all(attempt.response is not None for attempt in earlier)


def _memory_taken_by(response: Response) -> int:
    """An estimate in bytes, for the response and its parsed body."""
    header_bytes = sum(len(value) for _, value in response.headers)
    return header_bytes + len(response.body or b"") + _BYTES_PER_JSON_VALUE * response.values


keep(__name__)
