"""Driving the product as a user does: through its command line, against servers on loopback."""

import json
import signal
import socket
import subprocess
import sys
import threading
from dataclasses import dataclass, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
from click.testing import CliRunner

from conformance.catalogue import standard
from conformance.cli import main
from conformance.seller.app import Seller
from conformance.seller.quirks import quirks_named
from conformance.traffic.exchange import Response
from conformance.traffic.server import serving

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "conformance"]
ADDRESS_V7 = "/mefApi/sonata/geographicAddressManagement/v7"
CORK = {
    "@type": "FieldedAddress",
    "streetNr": "5",
    "streetName": "Harbour",
    "city": "Cork",
    "postcode": "T12",
    "country": "Ireland",
}


@dataclass
class Outcome:
    """How a command ended: its exit code, what it printed, and the folder of its reports."""

    code: int
    text: str
    folder: Path

    @property
    def report(self):
        return json.loads((self.folder / "report.json").read_text())

    @property
    def entries(self):
        return json.loads((self.folder / "traffic.har").read_text())["log"]["entries"]

    @property
    def advisories(self):
        return [advisory["message"] for advisory in self.report["advisories"]]

    def rows(self, standard_id=None):
        chosen = next(result for result in self.report["standards"] if standard_id in (None, result["id"]))
        return {row["id"]: row for row in chosen["requirements"]}

    def with_status(self, status, standard_id=None):
        return {name for name, row in self.rows(standard_id).items() if row["status"] == status}

    def everything(self):
        """All that was printed or written."""
        return self.text + "".join(path.read_text() for path in self.folder.rglob("*") if path.is_file())


def json_response(status, body, **headers):
    pairs = {"Content-Type": "application/json"} | {name.replace("_", "-"): value for name, value in headers.items()}
    return Response(
        status=status, headers=tuple(pairs.items()), body=body if isinstance(body, bytes) else json.dumps(body).encode()
    )


def edited(response, change):
    """`response` after `change` has altered its JSON in place."""
    body = json.loads(response.body)
    change(body)
    return replace(response, body=json.dumps(body).encode())


def relay_to(url):
    def handle(handler):
        path = httpx.URL(handler.path).raw_path.decode()
        answer = httpx.request(handler.command, url + path, content=handler.body, trust_env=False, verify=False)
        handler.answer(answer.status_code, answer.content, answer.headers.items())

    return handle


class QuietServer(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request, client_address):
        """Clients here hang up on purpose."""


class Bench:
    """A folder, and the servers and processes that one test starts. `stack` ends them."""

    def __init__(self, folder, stack):
        self.folder = folder
        self.stack = stack
        self.requests = []

    def seller(self, *standard_ids, quirks=(), wrap=None, interface="sonata"):
        """Start the built-in Seller and return its target. `wrap(request, inner)` stands in front of it."""
        seller = Seller(quirks_named(*quirks))

        async def handle(request):
            self.requests.append(request)
            return await (wrap(request, seller.handle) if wrap else seller.handle(request))

        return seller.target(self.stack.enter_context(serving(handle)), map(standard, standard_ids), interface)

    def raw_server(self, handle, tls=None):
        """A server whose `handle(handler)` writes whatever bytes it likes."""

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"
            disable_nagle_algorithm = True

            def do_GET(self):
                self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                handle(self)

            do_POST = do_DELETE = do_GET

            def answer(self, status, body, headers=(("Content-Type", "application/json"),)):
                self.send_response(status)
                for name, value in headers:
                    if name.lower() not in ("content-length", "date", "server", "connection"):
                        self.send_header(name, value)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *args):
                pass

        server = QuietServer(("127.0.0.1", 0), Handler)
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        self.stack.callback(server.server_close)
        self.stack.callback(server.shutdown)
        return f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"

    def closed_port(self):
        """A loopback port that is ours, and on which nothing listens."""
        held = self.stack.enter_context(socket.socket())
        held.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{held.getsockname()[1]}"

    def write(self, content, name="target.json"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def cli(self, *arguments, out="reports"):
        handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
        return Outcome(result.exit_code, result.output, self.folder / out)

    def run(self, target, *arguments, fuzz=0, out="reports"):
        path = target if isinstance(target, Path) else self.write(target)
        return self.cli("run", path, "--out", out, "--fuzz", fuzz, "--seed", 1, *arguments, out=out)

    def process(self, *command, out="reports", **options):
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, timeout=240, check=False, **options
        )
        return Outcome(done.returncode, done.stdout + done.stderr, self.folder / out)

    def pytest(self, target, *arguments, out="reports"):
        options = ["--lso-target", self.write(target), "--lso-out", out, "--lso-seed", 1]
        return self.process(sys.executable, "-m", "pytest", *options, *arguments, out=out)

    def start(self, *arguments):
        process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def stop(self, process, number=signal.SIGINT, out="reports"):
        process.send_signal(number)
        text = process.communicate(timeout=60)[0]
        return Outcome(process.returncode, text, self.folder / out)

    def sandbox(self, *arguments):
        """Start `serve`. Returns the process, its URL, and what it printed at the start."""
        process = self.start("serve", "--port", 0, *arguments)
        banner = ""
        for line in process.stdout:
            banner += line
            if "Ctrl-C" in line:
                break
        assert "The sandbox is at" in banner, banner
        return process, banner.split()[4], banner
