"""The due date of each step of a run.

A run never sends the same request twice. When it needs several quotes or qualifications for one case, each is made
by a different step, and the step's due date is what tells its request from the others.
"""

import zlib
from datetime import timedelta

Step = str | int
"""A name such as "cancel-1", or the position of a request among the target's cases and the packed requests."""

_LEAST_TIME = timedelta(days=10)
_GROUPS = 3
_TIME_BETWEEN_GROUPS = timedelta(days=5)
"""Due dates fall in groups that lie days apart, so that a list's date filters have something to separate."""
_SECONDS_FOR_NAMES = range(100_000, 400_000)
"""Where in its group a named step may fall: after the positions, and before the next group."""


def time_until_due(step: Step) -> timedelta:
    """How far ahead the step's request is due. It is the same in every run and on every worker."""
    if isinstance(step, int):
        group = step % _GROUPS
        within_the_group = timedelta(minutes=step)
    else:
        checksum = zlib.crc32(step.encode())
        group = checksum % _GROUPS
        within_the_group = timedelta(seconds=_SECONDS_FOR_NAMES[checksum % len(_SECONDS_FOR_NAMES)])
    return _LEAST_TIME + group * _TIME_BETWEEN_GROUPS + within_the_group
