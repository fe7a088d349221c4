"""Secrets that the worker processes of one run tell each other.

Each worker gets a token of its own, and a Seller may echo one worker's token in its answer to another.
"""

import json
import os
import threading
from pathlib import Path
from typing import Any

from conformance.traffic.redaction import Secrets

_OWNER_ONLY = 0o600


class SharedSecrets(Secrets):
    """A worker's secrets, together with those that the other workers have been given.

    A new secret goes into a file before it is first sent, and the others' files are read before any text is masked.
    So no echo can come too early. `folder` must be private and temporary. The target's own secrets, which are in
    `known`, are never written there.
    """

    def __init__(self, known: Secrets, folder: Path) -> None:
        super().__init__()
        self.values = dict(known.values)
        self._header_names = set(known._header_names)
        self._folder = folder / "secrets"
        self._folder.mkdir(exist_ok=True)
        self._bytes_read: dict[str, int] = {}
        self._file_lock = threading.Lock()

    def add(self, *secrets: str) -> None:
        new_secrets = [secret for secret in secrets if secret and secret not in self.values]
        super().add(*secrets)
        if new_secrets:
            self._publish(new_secrets)

    def text(self, text: str, *args: Any, **options: Any) -> str:
        self._read_new_secrets()
        return super().text(text, *args, **options)

    def _publish(self, secrets: list[str]) -> None:
        """Append a line to this process's own file, so that no two processes write to one."""
        own_file = self._folder / str(os.getpid())
        own_file.touch(_OWNER_ONLY)
        with self._file_lock, own_file.open("ab") as file:
            file.write(json.dumps(secrets).encode() + b"\n")

    def _read_new_secrets(self) -> None:
        with self._file_lock:
            try:
                for file in list(self._folder.iterdir()):
                    self._read_on(file)
            except FileNotFoundError:
                return  # The run has ended, and its folder is gone.

    def _read_on(self, file: Path) -> None:
        position = self._bytes_read.get(file.name, 0)
        if file.stat().st_size == position:
            return
        for line in file.read_bytes()[position:].splitlines(keepends=True):
            # A line without its end is still being written, so its secrets have not been sent yet.
            if line.endswith(b"\n"):
                super().add(*json.loads(line))
                position += len(line)
        self._bytes_read[file.name] = position
