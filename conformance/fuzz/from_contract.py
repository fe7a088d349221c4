"""Request bodies that Schemathesis generates from the contract, narrowed to what the parties agreed."""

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

# Schemathesis's names for its two modes.
_VALID = "positive"
_INVALID = "negative"

_MAX_DEPTH = 8
_DEFAULT_MAX_ITEMS = 2
_VALID_BODIES_PER_INVALID = 4
"""Few invalid bodies are needed, since the scripted invalid requests already leave out each mandatory attribute."""
_NEVER_GENERATED = ("@schemaLocation", *PARTIES)


def _schema(shape: Shape, types: set[Json], depth: int = 0) -> JsonObject:
    """`shape` as an inlined and closed JSON Schema, with only the variants in `types` and what a Buyer may send."""
    if shape.variants:
        return {"oneOf": [_schema(variant, types, depth) for tag, variant in shape.variants.items() if tag in types]}
    schema = dict(shape.constraints)
    if shape.type:
        schema["type"] = shape.type
    if shape.items:
        schema["items"] = _schema(shape.items, types, depth + 1)
        schema.setdefault("maxItems", _DEFAULT_MAX_ITEMS)
    elif shape.properties and depth < _MAX_DEPTH:
        # Leaving out the read-only attributes also ends the cycle among the shapes.
        names = [name for name in shape.properties if name not in (*shape.read_only, *_NEVER_GENERATED)]
        schema["properties"] = {name: _schema(shape.properties[name], types, depth + 1) for name in names}
        schema["additionalProperties"] = False
        if required := [name for name in shape.required if name in names]:
            schema["required"] = required
    return schema


def _job(client: ApiClient, mode: str) -> str | None:
    """What the worker is to generate, or None when the request has no body to break.

    A job is JSON text, so that it can be a key: two editions of one standard then share the job.
    """
    settings = client.session.settings
    shape: Shape | None
    if mode == _VALID:
        shape = client.case_shape
        count = settings.fuzz
    else:
        shape = client.contract.operations[client.standard.case_operation].request.shape
        count = 1 + settings.fuzz // _VALID_BODIES_PER_INVALID
    if shape is None:
        return None
    types = {value for pointer, value in walk(client.seeds()) if pointer.endswith("/@type") and isinstance(value, str)}
    return json.dumps({"schema": _schema(shape, types), "mode": mode, "count": count, "seed": settings.seed})


class ContractCases:
    """The source of valid cases and invalid bodies that are generated from the contract.

    Importing Schemathesis and generating are half of a run's work, so a worker process does both while the run goes on.
    """

    def __init__(self) -> None:
        self._workers = ExitStack()
        self._pending: dict[str, IO[str]] = {}
        """For each job whose result has not been read, its worker's output. The oldest job is first."""
        self._results: dict[str, Json] = {}

    def close(self) -> None:
        self._workers.close()

    def prepare(self, clients: Iterable[ApiClient]) -> None:
        """Start generating for these clients, without waiting for the results."""
        jobs: list[str] = []
        for client in clients:
            for mode in (_VALID, _INVALID):
                job = _job(client, mode)
                if job and job not in (*jobs, *self._pending, *self._results):
                    jobs.append(job)
        if jobs:
            self._start_worker(jobs)

    def valid(self, client: ApiClient) -> list[JsonObject]:
        """Cases that fit the contract."""
        return self._bodies(client, _VALID)

    def invalid(self, client: ApiClient) -> list[Json]:
        """Whole request bodies that are meant to break the contract."""
        return self._bodies(client, _INVALID)

    def _start_worker(self, jobs: list[str]) -> None:
        command = [sys.executable, "-P", "-m", "conformance.fuzz.schemathesis_worker"]
        with tempfile.TemporaryFile("w+") as job_file:
            json.dump(jobs, job_file)
            job_file.seek(0)
            worker = subprocess.Popen(
                command, stdin=job_file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            )
        self._workers.enter_context(worker)
        self._workers.callback(worker.kill)
        if worker.stdout:
            self._pending |= dict.fromkeys(jobs, worker.stdout)

    def _bodies(self, client: ApiClient, mode: str) -> list[Json]:
        self.prepare([client])
        job = _job(client, mode)
        if job is None:
            return []
        while job in self._pending:
            self._read_next_result()
        result = self._results[job]
        if not isinstance(result, list):
            raise RuntimeError(f"Schemathesis could not generate requests: {result}")
        return result

    def _read_next_result(self) -> None:
        """Wait for the oldest pending job. A worker prints its results in the order of its jobs."""
        job = next(iter(self._pending))
        line = self._pending.pop(job).readline()
        self._results[job] = json.loads(line) if line else "its process ended early"
