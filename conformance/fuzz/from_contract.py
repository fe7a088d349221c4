"""Schemathesis on the expanded contract, narrowed to what the parties agreed."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from typing import IO

from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.jsondata import Json, JsonObject, walk
from conformance.target.model import PARTIES

_VALID, _INVALID = "positive", "negative"
_MAX_DEPTH = 8
_NEVER_GENERATED = ("@schemaLocation", *PARTIES)


def _schema(shape: Shape, types: set[Json], depth: int = 0) -> JsonObject:
    """Inlined and closed, without what a Buyer may not send. Leaving out the read-only attributes ends the cycle."""
    if shape.variants:
        return {"oneOf": [_schema(variant, types, depth) for tag, variant in shape.variants.items() if tag in types]}
    schema = shape.constraints | ({"type": shape.type} if shape.type else {})
    if shape.items:
        return schema | {"items": _schema(shape.items, types, depth + 1), "maxItems": schema.get("maxItems", 2)}
    if shape.properties and depth < _MAX_DEPTH:
        names = [name for name in shape.properties if name not in (*shape.read_only, *_NEVER_GENERATED)]
        schema |= {"properties": {name: _schema(shape.properties[name], types, depth + 1) for name in names}}
        required = [name for name in shape.required if name in names]
        schema |= {"additionalProperties": False} | ({"required": required} if required else {})
    return schema


def _job(client: ApiClient, mode: str) -> str | None:
    """As text, so that a draft and its final edition share one. None when there is no body to break."""
    request = client.contract.operations[client.standard.case_operation].request.shape
    shape = client.case_shape if mode == _VALID else request
    if shape is None:
        return None
    types = {value for pointer, value in walk(client.seeds()) if pointer.endswith("/@type") and isinstance(value, str)}
    settings = client.session.settings
    # The scripted invalid requests have already left out each mandatory attribute.
    count = settings.fuzz if mode == _VALID else 1 + settings.fuzz // 4
    return json.dumps({"schema": _schema(shape, types), "mode": mode, "count": count, "seed": settings.seed})


class ContractCases:
    """Importing Schemathesis and generating are half of a run's work, so another process does both meanwhile."""

    def __init__(self) -> None:
        self._workers = ExitStack()
        self._waiting: dict[str, IO[str]] = {}
        self._results: dict[str, Json] = {}

    def close(self) -> None:
        self._workers.close()

    def prepare(self, clients: Iterable[ApiClient]) -> None:
        wanted = dict.fromkeys(_job(client, mode) for client in clients for mode in (_VALID, _INVALID))
        jobs = [job for job in wanted if job and job not in self._waiting and job not in self._results]
        if not jobs:
            return
        command = [sys.executable, "-P", "-m", "conformance.fuzz.schemathesis_worker"]
        with tempfile.TemporaryFile("w+") as orders:
            json.dump(jobs, orders)
            orders.seek(0)
            worker = subprocess.Popen(
                command, stdin=orders, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            )
        self._workers.enter_context(worker)
        self._workers.callback(worker.kill)
        self._waiting |= dict.fromkeys(jobs, worker.stdout) if worker.stdout else {}

    def valid(self, client: ApiClient) -> list[JsonObject]:
        return self._bodies(client, _VALID)

    def invalid(self, client: ApiClient) -> list[Json]:
        return self._bodies(client, _INVALID)

    def _bodies(self, client: ApiClient, mode: str) -> list[Json]:
        self.prepare([client])
        job = _job(client, mode)
        while job in self._waiting:
            oldest = next(iter(self._waiting))
            self._results[oldest] = json.loads(self._waiting.pop(oldest).readline() or '"its process ended early"')
        bodies = self._results[job] if job else []
        if not isinstance(bodies, list):
            raise RuntimeError(f"Schemathesis could not generate requests: {bodies}")
        return bodies
