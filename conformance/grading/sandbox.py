"""The sandbox that `serve` runs for a Buyer to test itself against."""

import time
from collections.abc import Callable

from conformance.catalogue import Standard
from conformance.grading.grader import PROBE_REASON, Agreement, Grader
from conformance.report.html import render_html
from conformance.report.model import Report, Subject
from conformance.rules.judge import Judgement
from conformance.rules.routing import standard_at
from conformance.seller.app import Seller
from conformance.traffic.exchange import PROBE_HEADER, Exchange, Intent, Request, Response
from conformance.traffic.har_writer import HarWriter, har_entry
from conformance.traffic.redaction import Secrets

REPORT_PATH = "/report"

OnGraded = Callable[[Exchange, Judgement | None], None]
"""Is told of each exchange, without its secrets. The judgement is None for one that was left out."""


class Sandbox:
    """Lets the built-in Seller answer each request, records and grades it, and serves the report so far."""

    def __init__(
        self,
        seller: Seller,
        chosen: list[Standard],
        agreement: Agreement,
        har: HarWriter,
        on_graded: OnGraded,
        *,
        strict: bool,
    ) -> None:
        self.url = ""
        self._seller = seller
        self._chosen_by_api = {standard.api: standard for standard in chosen}
        self._agreement = agreement
        self._har = har
        self._on_graded = on_graded
        self._grader = Grader("buyer", "serve", strict=strict, products=seller.products)
        self._entry_count = 0

    def report(self) -> Report:
        notes = [] if self._grader.used else ["No request has reached an API yet."]
        return self._grader.report(Subject(name="Buyer", url=self.url), notes)

    def note_refusal(self, reason: str) -> None:
        """Count a request that the server refused before reading it, such as one that is too large."""
        self._grader.left_out[f"refused unread ({reason.rstrip('.').lower()})"] += 1

    async def handle(self, request: Request) -> Response:
        if request.method == "GET" and (page := self._report_page(request.parts.path)):
            return page
        started = time.time()
        response = await self._seller.handle(request)
        exchange = Exchange(request=request, response=response, started=started, seconds=time.time() - started)
        self._entry_count += 1
        # Redact by this exchange's secrets alone: a token that changes with every request must not slow the next.
        secrets = Secrets()
        secrets.learn(exchange)
        self._grader.secrets.learn(exchange)
        redacted = secrets.exchange(exchange)
        self._har.add(har_entry(redacted))
        self._on_graded(redacted, self._grade(exchange))
        return response

    def _report_page(self, path: str) -> Response | None:
        if path in ("/", REPORT_PATH, f"{REPORT_PATH}.html"):
            content_type = "text/html; charset=utf-8"
            text = render_html(self.report(), live=True)
        elif path == f"{REPORT_PATH}.json":
            content_type = "application/json"
            text = self.report().model_dump_json()
        else:
            return None
        return Response(status=200, headers=(("Content-Type", content_type),), body=text.encode())

    def _grade(self, exchange: Exchange) -> Judgement | None:
        grader = self._grader
        addressed = standard_at(exchange.request.parts.path)
        if addressed is None or not self._seller.serves(addressed) or exchange.request.method in ("OPTIONS", "HEAD"):
            grader.left_out["not a request to an API"] += 1
            return None
        if exchange.request.header(PROBE_HEADER) == Intent.INVALID:
            grader.left_out[PROBE_REASON] += 1
            return None
        # The user may have chosen another edition of this API, which numbers its rows differently.
        standard = self._chosen_by_api.get(addressed.api, addressed)
        if standard not in grader.ledgers:
            grader.ledgers[standard] = grader.open(standard, self._agreement)
        grader.used += 1
        return grader.ledgers[standard].add_exchange(exchange, self._entry_count)
