"""A listener that lasts for a whole run: its address and its events are in the journal, and it knows when it was up."""

import hashlib
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import count
from urllib.parse import urlsplit

from conformance.apis.lso.listener import Listener, listening
from conformance.apis.lso.options import Listener as Settings
from conformance.catalogue import Standard
from conformance.clients.outcomes import Blocked, Suspended
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.jsondata import ABSENT
from conformance.traffic.exchange import Exchange


class Inbox(Listener):
    """One scenario's listener, across the processes of a run.

    A resumed run listens at the same callbacks, so its subscriptions stay good. Events that were sent while no process
    was listening are lost, and their absence shows nothing.
    """

    def __init__(self, session: Session, standard: Standard) -> None:
        self._journal = session.journal
        self._standard = standard
        self._step = session.next_step(standard, "listener")
        super().__init__(key=self._journal.once(f"{self._step} key", lambda: uuid.uuid4().hex))
        self._restore_events()
        self._event_numbers = count(len(self.received()) + 1)
        self.on_event = self._enter_event
        self.on_dropping = self._enter_dropping
        self.on_refusal = self._enter_refusal

    @contextmanager
    def open(self, settings: Settings) -> Iterator[None]:
        """Listen for the length of the block, unless an earlier process has got through it."""
        journal = self._journal
        earlier_url = journal.value(f"{self._step} url")
        with ExitStack() as stack:
            if journal.value(f"{self._step} closed") is ABSENT:
                self._listen(stack, settings, "" if earlier_url is ABSENT else earlier_url)
                if journal.once(f"{self._step} url", lambda: self.url) == self.url:
                    journal.set_value(f"{self._step} up", [*self._times_opened, time.time()])
                    # When this API is suspended its listener closes, while the process may go on with other APIs.
                    stack.callback(journal.once, self._down_key(len(self._times_opened)), time.time)
            # The subscriptions lead there, whatever the target says now.
            self.url = journal.value(f"{self._step} url")
            yield
            journal.once(f"{self._step} closed", time.time)

    def _listen(self, stack: ExitStack, settings: Settings, earlier_url: str) -> None:
        host, _, port = settings.bind.rpartition(":")
        if earlier_url and port == "0":
            settings = Settings(bind=f"{host}:{urlsplit(earlier_url).port or 0}")
        try:
            stack.enter_context(listening(settings, self))
        except InputError as error:
            if earlier_url:
                reason = f"the port that its subscriptions lead to ({str(error).rstrip('.')})"
                raise Suspended(self._standard.id, reason) from None
            raise Blocked(f"{error} Check `listener.bind`.") from None

    # What the listener can have missed

    @property
    def _times_opened(self) -> list[float]:
        times = self._journal.value(f"{self._step} up")
        return [] if times is ABSENT else list(times)

    @property
    def last_reopened(self) -> float | None:
        """When the listener came up after its latest break. None if it has had none."""
        times = self._times_opened
        return times[-1] if len(times) > 1 else None

    def was_up(self, start: float, end: float) -> bool:
        """Whether it listened without a break from `start` to `end`, or to when it was no longer needed."""
        closed = self._journal.value(f"{self._step} closed")
        for number, opened in enumerate(self._times_opened, 1):
            went_down = self._journal.value(self._down_key(number))
            if went_down is ABSENT:
                went_down = self._journal.end_of_process_at(opened)
            if went_down is None or (closed is not ABSENT and opened <= closed <= went_down):
                went_down = end
            if opened <= start and end <= went_down:
                return True
        return False

    def _down_key(self, number_of_opening: int) -> str:
        return f"{self._step} down {number_of_opening}"

    def has_dropped(self, work_id: str) -> bool:
        """Whether an event about this work came, or may have, and was not kept."""
        keys = (self._dropped_key(work_id), f"{self._step} refused")
        return any(self._journal.value(key) is True for key in keys)

    def _enter_refusal(self) -> None:
        self._journal.once(f"{self._step} refused", lambda: True)

    def _enter_dropping(self, work_id: str) -> None:
        self._journal.once(self._dropped_key(work_id), lambda: True)

    def _dropped_key(self, work_id: str) -> str:
        # Hashed, since a key must hold no text of the Seller's.
        digest = hashlib.sha256(work_id.encode("utf-8", "replace")).hexdigest()[:16]
        return f"{self._step} dropped {digest}"

    # The events

    def _enter_event(self, event: Exchange) -> None:
        key = f"{self._step} event {next(self._event_numbers)}"
        self._journal.add_exchange(key, replace(event, standard=self._standard.id))

    def _restore_events(self) -> None:
        number = 1
        while event := self._journal.exchange(f"{self._step} event {number}"):
            self.restore(event)
            number += 1
