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
from conformance.traffic.exchange import (
    BUSY_STATUSES,
    Exchange,
    Headers,
    Intent,
    Message,
    Request,
    Response,
    merged_headers,
)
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
"""The most memory that a run's responses may take, beyond the allowance for what it created."""
_SHARE_FOR_OPTIONAL = 1 / 3
_COPIES_OF_A_CREATE = 20
"""What we create comes back in its answer, in each state and in later retrievals. The limit grows by so many copies."""
_BYTES_PER_JSON_VALUE = 40
_GATEWAY_STATUSES = (502, 504)
_RETRIES_AFTER_A_GATEWAYS_ERROR = 2
_SECONDS_FOR_WRITES_IN_FLIGHT = 2
"""After Ctrl-C. Only its answer gives the id of a subscription, which clean-up needs."""
_OPTIONAL_INTENTS = (Intent.GENERATED, Intent.INVALID)
_STANDARD_HEADERS = (("User-Agent", USER_AGENT), ("Accept", "application/json"), ("Accept-Encoding", "gzip, deflate"))


@dataclass
class _Batch:
    """Requests that are sent together."""

    received: list[Exchange] = field(default_factory=list)
    writes_in_flight: int = 0
    is_interrupted: bool = False


@dataclass
class _Caller:
    """The wire's state for one lane, or for a run that has no lanes."""

    stopped: str = ""
    goes_first: bool = False
    failures_in_a_row: int = 0
    is_cleaning_up: bool = False
    latest_batch: _Batch = field(default_factory=_Batch)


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
        self._max_kept_bytes = MAX_KEPT_BYTES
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
        return list(self._caller.latest_batch.received)

    @property
    def skips_optional_requests(self) -> bool:
        """Whether generated and invalid queries are skipped, to leave memory for the answers to scripted ones."""
        return self._kept_bytes > self._max_kept_bytes - MAX_KEPT_BYTES * (1 - _SHARE_FOR_OPTIONAL)

    def forget(self, exchange: Exchange) -> None:
        """Stop counting a response that the run does not keep."""
        if exchange.response:
            self._kept_bytes -= _memory_taken_by(exchange.response)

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
        """Send within the block whatever has stopped the run, unless the Seller asked for a pause."""
        caller = self._caller
        earlier_reason = self.stopped
        was_cleaning_up = caller.is_cleaning_up
        caller.stopped = ""
        caller.failures_in_a_row = 0
        caller.is_cleaning_up = True
        try:
            yield
        finally:
            caller.stopped = earlier_reason or caller.stopped
            caller.is_cleaning_up = was_cleaning_up

    def send_all(self, batch: Sequence[Outgoing]) -> list[Exchange | None]:
        """Send the requests concurrently, and return their exchanges in the same order.

        None stands for a request that was not sent: the run had stopped, or `skips_optional_requests` skipped it.
        """
        progress = _Batch()
        self._caller.latest_batch = progress
        lanes.raise_if_interrupted()
        return self._loop.run(self._send_all(batch, progress), lambda: _let_writes_end(progress))

    async def _send_all(self, batch: Sequence[Outgoing], progress: _Batch) -> list[Exchange | None]:
        # A long batch queues only a few at a time, so that another lane's next step need not wait for all of it.
        queued = asyncio.Semaphore(self._limits.concurrency)

        async def send_when_free(outgoing: Outgoing) -> Exchange | None:
            async with queued, self._pacer.slot(goes_first=self._caller.goes_first):
                await self._access.wait_until_checked()
                is_optional = outgoing.intent in _OPTIONAL_INTENTS and not outgoing.is_write
                if self.stopped or progress.is_interrupted or (is_optional and self.skips_optional_requests):
                    return None
                return await self._send_one(outgoing, progress)

        return await asyncio.gather(*(send_when_free(outgoing) for outgoing in batch))

    async def _send_one(self, outgoing: Outgoing, progress: _Batch) -> Exchange:
        if outgoing.is_write:
            progress.writes_in_flight += 1
            self._max_kept_bytes += _COPIES_OF_A_CREATE * _memory_taken_by(outgoing.request)
        try:
            exchange = await self._send_and_review(outgoing)
            if not outgoing.is_poll:
                exchange = await self._track_health(outgoing, exchange)
            if outgoing.after_ending:
                outgoing.after_ending(exchange)
            progress.received.append(exchange)
            return exchange
        finally:
            if outgoing.is_write:
                progress.writes_in_flight -= 1

    async def _send_and_review(self, outgoing: Outgoing) -> Exchange:
        exchange = await self._send_with_retries(outgoing)
        return await self._access.review(outgoing, exchange)

    async def _track_health(self, outgoing: Outgoing, exchange: Exchange) -> Exchange:
        """Count unanswered requests, and stop after too many. Returns the exchange, with any health check added."""
        caller = self._caller
        if exchange.is_refused or (outgoing.intent is Intent.FORGED and exchange.response):
            return exchange
        if outgoing.is_write and exchange.response and exchange.response.status == 503:
            return exchange  # The write gate looks it up, and that shows whether the Seller is there.
        if exchange.answer is not None:
            caller.failures_in_a_row = 0
            is_repeatable = outgoing.intent is Intent.SCRIPTED and not outgoing.is_write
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
        if self._costly_failures >= MAX_COSTLY_FAILURES and not caller.is_cleaning_up:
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
            await self._pacer.wait(is_retry=bool(attempts))
            exchange, error = await self._attempt(outgoing, request)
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

    async def _attempt(self, outgoing: Outgoing, request: Request) -> tuple[Exchange, TransportError | None]:
        """Send the request once. Returns the exchange, and the transport's error if there was one."""
        try:
            credentials = await self._credential_headers(outgoing.intent)
        except TokenError as error:
            # A token server that is down may be back for the next request. Those count as unanswered meanwhile.
            if not error.is_passing:
                self._stop(str(error))
            unsent = Exchange(request=request, intent=outgoing.intent, started=time.time(), may_have_arrived=False)
            return replace(unsent, failure=str(error)), None

        request = replace(request, headers=merged_headers(_STANDARD_HEADERS, request.headers, credentials))
        attempt = Exchange(request=request, intent=outgoing.intent, started=time.time())
        if outgoing.before_sending:
            outgoing.before_sending(attempt)
        try:
            response = await self._transport.send(request)
        except TransportError as error:
            if error.costly and not outgoing.is_poll:
                self._costly_failures += 1
            seconds = time.time() - attempt.started
            return replace(attempt, failure=str(error), seconds=seconds, may_have_arrived=not error.unsent), error
        self._kept_bytes += _memory_taken_by(response)
        if self._kept_bytes > self._max_kept_bytes and not self._caller.is_cleaning_up:
            self._stop(f"the answers add up to more than the limit of {self._max_kept_bytes // MEGABYTE} MB")
        return replace(attempt, response=response, seconds=time.time() - attempt.started), None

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
        if response.status in _GATEWAY_STATUSES and not outgoing.is_write:
            if len(earlier) >= _RETRIES_AFTER_A_GATEWAYS_ERROR:
                return None
            await asyncio.sleep(backoff(len(earlier)))
            return request
        return redirected(request, response)

    async def _wait_to_retry(self, outgoing: Outgoing, response: Response, retries: int) -> bool:
        """Arrange the pause after a 429 or 503. Returns False when the request is not to be retried."""
        seconds = retry_after(response)
        # A 503 may come from a gateway that had already passed the request on. The write gate looks that up.
        may_have_written = outgoing.is_write and response.status == 503
        if seconds is None:
            if retries >= len(BACKOFF) or may_have_written:
                return False
            await asyncio.sleep(backoff(retries))
            return True
        if seconds > self._limits.retry_wait:
            self._stop(f"the Seller asked for a pause of {seconds:.0f} s, more than `limits.retryWait`")
            self._seller_asked_for_long_pause = True
            return False
        self._pacer.hold_back(max(seconds, backoff(retries)))
        return not may_have_written


def _may_resend(outgoing: Outgoing, error: TransportError | None, earlier: list[Exchange]) -> bool:
    """Whether a request that got no response has one more try. A kept-alive connection may have closed under it."""
    if error is None or error.costly:
        return False
    if outgoing.is_write and not error.unsent:
        return False
    return all(attempt.response is not None for attempt in earlier)


def _let_writes_end(progress: _Batch) -> None:
    """Send no more of an interrupted batch, and give the writes that are under way a moment for their answers."""
    progress.is_interrupted = True
    deadline = time.monotonic() + _SECONDS_FOR_WRITES_IN_FLIGHT
    while progress.writes_in_flight and time.monotonic() < deadline:
        lanes.pause(0.01)


def _memory_taken_by(message: Message) -> int:
    """An estimate in bytes, for the message and its parsed body."""
    header_bytes = sum(len(value) for _, value in message.headers)
    return header_bytes + len(message.body or b"") + _BYTES_PER_JSON_VALUE * message.values


keep(__name__)
