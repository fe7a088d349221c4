"""The due date of each step of a run.

A run never sends the same request twice. When it needs several quotes or qualifications for one case, each is made
by a different step, and the step's due date is what tells its request from the others.
"""

import zlib
from datetime import timedelta

Step = str | int
"""A name such as "cancel-1", or the position of a request among the target's cases and the packed requests."""

_LEAST_DAYS = 10
_GROUPS, _DAYS_BETWEEN_GROUPS = 3, 5
"""Due dates fall in groups that lie days apart, so that a list's date filters have something to separate."""
_NUMBERS_FOR_NAMES = range(1_000, 11_000)
"""Above every position, so that a named step never has the due date of a case or of a packed request."""


def time_until_due(step: Step) -> timedelta:
    """How far ahead the step's request is due. It is the same in every run and on every worker."""
    number = _number_of(step)
    return timedelta(days=_LEAST_DAYS + _DAYS_BETWEEN_GROUPS * (number % _GROUPS), minutes=number)


def _number_of(step: Step) -> int:
    if isinstance(step, int):
        return step
    checksum = zlib.crc32(step.encode())
    return _NUMBERS_FOR_NAMES[checksum % len(_NUMBERS_FOR_NAMES)]
