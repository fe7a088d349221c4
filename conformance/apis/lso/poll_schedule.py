"""When to poll. The pauses grow with the time waited, so a day's wait takes under 200 polls of each piece of work."""

from typing import NamedTuple

_FIRST_PAUSE = 0.1
_FIRST_PAUSE_IN_A_RACE = 0.005
MAX_PAUSE = 5
"""Seconds. The pause between two rounds doubles up to this, and from then on is a share of the time waited."""
_PAUSE_AS_SHARE_OF_WAIT = 0.25

_LEAST_SPOT_CHECK_INTERVAL = 0.4
_SPOT_CHECK_AS_SHARE_OF_WAIT = 0.1
_LEAST_INTERVALS_BEFORE_A_ROUND = 1.5
"""A spot check just before the next round would be wasted."""


class NextPoll(NamedTuple):
    """When the next poll is due, in seconds since the wait began, and of what."""

    due_at: float
    is_spot_check: bool


class Schedule:
    """The times of one wait's polls.

    A round polls every pending piece. Between rounds, a spot check polls only the newest, which costs one request
    however many are pending. A race has rounds alone, and they start quickly.
    """

    def __init__(self, *, is_race: bool) -> None:
        self._is_race = is_race
        self._pause = _FIRST_PAUSE / 2
        self._round_at: float | None = None
        self._spot_check_at: float | None = None

    def next_poll(self, waited: float) -> NextPoll:
        """It stays the same until that poll is done."""
        if self._round_at is None:
            self._round_at = waited + self._next_pause(waited)
        if self._spot_check_at is None and not self._is_race:
            interval = max(_LEAST_SPOT_CHECK_INTERVAL, waited * _SPOT_CHECK_AS_SHARE_OF_WAIT)
            if self._round_at - waited >= _LEAST_INTERVALS_BEFORE_A_ROUND * interval:
                self._spot_check_at = waited + interval
        if self._spot_check_at is None:
            return NextPoll(self._round_at, is_spot_check=False)
        return NextPoll(self._spot_check_at, is_spot_check=True)

    def round_is_done(self) -> None:
        self._round_at = None
        self._spot_check_at = None

    def spot_check_is_done(self, *, has_finished: bool) -> None:
        """When the newest piece has finished, the older ones probably have too, so a round follows at once."""
        if has_finished:
            self._round_at = self._spot_check_at
        self._spot_check_at = None

    def _next_pause(self, waited: float) -> float:
        in_proportion = waited * _PAUSE_AS_SHARE_OF_WAIT
        if self._is_race:
            return max(_FIRST_PAUSE_IN_A_RACE, in_proportion)
        self._pause = min(2 * self._pause, max(MAX_PAUSE, in_proportion))
        return self._pause
