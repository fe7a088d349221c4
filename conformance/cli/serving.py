"""The work of the `serve` command: start the sandbox, log its requests, and report when it is stopped."""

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
_MAX_PATH_SHOWN = 200
_SECONDS_BETWEEN_CHECKS = 0.5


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
    """Serve until SIGINT or SIGTERM, then write and print the report on the Buyer. Returns the exit code."""
    for folder in extensions:
        load_extension(folder.resolve())
    seller = Seller(quirks_named(*faults), data, calls_anywhere=remote_callbacks, product_schemas=product_schemas)
    graded = _standards_to_grade(seller, standards)
    agreement = _agreement(seller, agreed)
    # Loaded only to check it: a bad schema must stop us now, not at the first request.
    agreed_contract(graded[0], agreement.terms, agreement.file)

    log = _RequestLog()
    stop = threading.Event()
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
            while not stop.wait(_SECONDS_BETWEEN_CHECKS):
                pass

    report = sandbox.report()
    write_report(report, out)
    log.close()
    terminal.show(report, terminal.console(terminal.UNWRAPPED), verbose=verbose)
    click.echo(printable(f"Report: {out / 'report.html'}"))
    return report.exit_code


def _standards_to_grade(seller: Seller, standard_ids: tuple[str, ...]) -> list[Standard]:
    """One edition of each API that the Seller serves: the one that `--standard` names, or else the usual one."""
    editions = {edition.api: edition for edition in distinct_apis()}
    for edition in map(standard, standard_ids):
        editions[edition.api] = edition
    return [edition for edition in editions.values() if seller.serves(edition)]


def _agreement(seller: Seller, file: Path | None) -> Agreement:
    """The built-in Seller's terms, with those of the `--agreed` file over them."""
    terms_in_file = load_terms(file).given() if file else {}
    return Agreement(Terms.model_validate(seller.own_terms | terms_in_file), file or Path())


def _introduce(url: str, graded: list[Standard], target: JsonObject, out: Path) -> None:
    """Print what a Buyer needs to start: each API's URLs, and its test data."""
    lines = [f"The sandbox is at {url}", f"Live report: {url}{REPORT_PATH}"]
    for edition in graded:
        lines += ["", f"{edition.title} ({edition.id})"]
        base_paths = dict.fromkeys(edition.base_paths[interface][0] for interface in INTERFACES)
        lines += [f"  {url}{path}" for path in base_paths]
        for kind in edition.cases:
            for case in target["standards"][edition.id].get(kind, []):
                lines.append(f"  {kind}: {json.dumps(case, ensure_ascii=False)}")
    if schemas := target.get("productSchemas"):
        lines += ["", f"productSchemas: {json.dumps(schemas, ensure_ascii=False)}"]
    lines += ["", f"The same test data is in {out / 'sandbox-target.json'}. Stop with Ctrl-C to get the report."]
    click.echo("\n".join(map(printable, lines)))


class _RequestLog:
    """Prints a line for each request.

    It prints from a thread of its own, so that an output which nobody reads cannot stall the sandbox.
    """

    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_MAX_WAITING_LINES)
        self._printer = threading.Thread(target=self._print_until_closed, daemon=True)
        self._printer.start()

    def add(self, exchange: Exchange, judgement: Judgement | None) -> None:
        request = exchange.request
        status = exchange.response.status if exchange.response else ""
        line = f"{request.method} {clip(request.parts.path, _MAX_PATH_SHOWN)} {status}: {_grade(judgement)}"
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(line)

    def close(self) -> None:
        """Wait until every line is printed."""
        self._lines.put(None)
        self._printer.join()

    def _print_until_closed(self) -> None:
        while (line := self._lines.get()) is not None:
            with contextlib.suppress(OSError):
                click.echo(printable(line))


def _grade(judgement: Judgement | None) -> str:
    if judgement is None:
        return "not graded"
    broken_rows = dict.fromkeys(row for row, _ in judgement.breaches)
    return f"breaks {', '.join(broken_rows)}" if broken_rows else "ok"
