"""Examples from a Hypothesis strategy: the same ones for the same seed, and no files left in the user's folder."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar
from unittest import mock

from hypothesis import HealthCheck, Phase, Verbosity, configuration, given, seed, settings
from hypothesis.internal.conjecture import providers
from hypothesis.strategies import SearchStrategy, text

from conformance import TOOL
from conformance.jsondata import Json, NotJsonError, parse

T = TypeVar("T")


def _cache_folder() -> Path:
    """A folder where Hypothesis can keep its Unicode tables, which take a second or two to compute."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / TOOL
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return Path(tempfile.mkdtemp(prefix=TOOL))
    return folder


@contextmanager
def generating() -> Iterator[None]:
    """Set Hypothesis up for `examples`, which must be called within this block."""
    configuration.set_hypothesis_home_dir(_cache_folder())
    # Hypothesis mixes in constants from whichever local modules are loaded, which would tie a seed to the selection.
    no_constants = type(providers._local_constants)() if hasattr(providers, "_local_constants") else None
    with mock.patch.object(providers, "_get_local_constants", lambda: no_constants, create=True):
        yield


def examples(strategy: SearchStrategy[T], count: int, run_seed: int) -> list[T]:
    """At most `count` values drawn from `strategy`."""
    drawn: list[T] = []

    @seed(run_seed)
    @settings(
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(strategy)
    def collect(example: T) -> None:
        drawn.append(example)

    collect()
    return drawn


@cache
def warm_up() -> None:
    """Draw one example ahead of need, since the first takes far longer than any other."""
    with generating():
        examples(text(), 1, 0)


def is_sendable(value: Json) -> bool:
    """Whether `value` can be written as JSON that a strict parser reads."""
    try:
        parse(json.dumps(value).encode())
    except (TypeError, NotJsonError):
        return False
    return True
