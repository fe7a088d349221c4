"""An event loop in a thread of its own, so that judging one answer never runs down another request's timeout."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from typing import TypeVar

from conformance import lanes

T = TypeVar("T")


class Loop:
    """A background event loop, on which ordinary blocking code can run a coroutine."""

    def __init__(self) -> None:
        self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop = self._runner.get_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[None, None, T], before_cancelling: Callable[[], None] = lambda: None) -> T:
        """Run `work` with the caller's context variables, and wait for its result. Ctrl-C cancels it."""
        future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            lanes.wait(future)
        except KeyboardInterrupt:
            before_cancelling()
            raise
        finally:
            future.cancel()
        return future.result()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._runner.close()
