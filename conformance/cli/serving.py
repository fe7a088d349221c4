"""Running the sandbox from the command line."""

import contextlib
import json
import queue
import signal
import threading
from pathlib import Path

import click

from conformance.catalogue import INTERFACES, Standard, distinct_apis, standard
from conformance.files import write_text
from conformance.grading.grader import Agreement
from conformance.grading.sandbox import REPORT_PATH, Sandbox
from conformance.jsondata import JsonObject
from conformance.report import terminal
from conformance.report.output import HAR_NAME, write_report
from conformance.rules.extensions import load_extension
from conformance.rules.judge import Judgement
from conformance.seller.app import Seller
from conformance.seller.quirks import quirks_named
from conformance.target.load import agreed_contract, load_terms
from conformance.target.sections import Terms
from conformance.text import clip, printable
from conformance.traffic.exchange import Exchange
from conformance.traffic.har_writer import writing_har
from conformance.traffic.server import serving

_MAX_WAITING_LINES = 10_000


def serve_until_stopped(
    *,
    port: int,
    host: str,
    faults: tuple[str, ...],
    out: Path,
    data: Path | None,
    standards: tuple[str, ...],
    agreed: Path | None,
    remote_callbacks: bool,
    strict: bool,
    extensions: tuple[Path, ...],
    verbose: bool = False,
    product_schemas: tuple[Path, ...] = (),
) -> int:
    for folder in extensions:
        load_extension(folder.resolve())
    seller = Seller(quirks_named(*faults), data, calls_anywhere=remote_callbacks, product_schemas=product_schemas)
    editions = {each.api: each for each in (*distinct_apis(), *map(standard, standards))}
    graded = list(filter(seller.serves, editions.values()))
    agreement = Agreement(
        Terms.model_validate(seller.own_terms | (load_terms(agreed).given() if agreed else {})), agreed or Path()
    )
    agreed_contract(
        graded[0], agreement.terms, agreement.file
    )  # A bad schema must stop us now, not at the first request.
    log, stop = _Log(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with writing_har(out / HAR_NAME) as har:
        sandbox = Sandbox(seller, graded, agreement, har, log.add, strict=strict)
        with serving(sandbox.handle, host, port, sandbox.note_refusal) as url:
            sandbox.url = url
            target = seller.target(url, graded)
            write_text(out / "sandbox-target.json", json.dumps(target, indent=2, ensure_ascii=False) + "\n")
            _introduce(url, graded, target, out)
            # With a timeout, because on Windows a bare wait cannot be interrupted.
            while not stop.wait(0.5):
                pass
    report = sandbox.report()
    write_report(report, out)
    log.close()
    terminal.show(report, terminal.console(terminal.UNWRAPPED), verbose=verbose)
    click.echo(printable(f"Report: {out / 'report.html'}"))
    return report.exit_code


def _introduce(url: str, graded: list[Standard], target: JsonObject, out: Path) -> None:
    lines = [f"The sandbox is at {url}", f"Live report: {url}{REPORT_PATH}"]
    for each in graded:
        lines += ["", f"{each.title} ({each.id})"]
        lines += [f"  {url}{path}" for path in dict.fromkeys(each.base_paths[interface][0] for interface in INTERFACES)]
        for kind in each.cases:
            lines += [
                f"  {kind}: {json.dumps(case, ensure_ascii=False)}"
                for case in target["standards"][each.id].get(kind, [])
            ]
    if schemas := target.get("productSchemas"):
        lines += ["", f"productSchemas: {json.dumps(schemas, ensure_ascii=False)}"]
    lines += ["", f"The same test data is in {out / 'sandbox-target.json'}. Stop with Ctrl-C to get the report."]
    click.echo("\n".join(map(printable, lines)))


class _Log:
    """A line for each request, from a thread of its own: an output that nobody reads must not stall the sandbox."""

    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_MAX_WAITING_LINES)
        self._printer = threading.Thread(target=self._print, daemon=True)
        self._printer.start()

    def add(self, exchange: Exchange, judgement: Judgement | None) -> None:
        rows = dict.fromkeys(row for row, _ in judgement.breaches) if judgement else {}
        grade = "not graded" if judgement is None else f"breaks {', '.join(rows)}" if rows else "ok"
        status = exchange.response.status if exchange.response else ""
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(
                f"{exchange.request.method} {clip(exchange.request.parts.path, 200)} {status}: {grade}"
            )

    def close(self) -> None:
        self._lines.put(None)
        self._printer.join()

    def _print(self) -> None:
        while (line := self._lines.get()) is not None:
            with contextlib.suppress(OSError):
                click.echo(printable(line))
