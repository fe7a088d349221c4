"""Folding the notes on what a run left on the Seller's server, which can be dozens, into one line.

A report's notes are plain sentences, so these are recognised by their wording.
"""

import re
from collections import Counter

from conformance.text import counted

_LEFT_OVER = re.compile(r"remains? on the server|may remain|\bleft the \w+ ")
_NOUN = re.compile(r"(?:^The|left the|^An?(?= \w+ came)|\. An?) (\w+) ")
"""Finds "site" in "The site …", "… left the site …", "A site came …" and "… . A site …"."""
_MARK = re.compile(r"\bmarked ([\w-]+)")


def listed(notices: list[str]) -> list[str]:
    """The notices that `folded` replaces: those on something left over, if there are several."""
    left_over = [notice for notice in notices if _LEFT_OVER.search(notice)]
    return left_over if len(left_over) > 1 else []


def folded(notices: list[str], where: str = "--verbose") -> list[str]:
    """`notices`, with one line in place of those that are `listed`. It refers the reader to `where` for the list."""
    left_over = listed(notices)
    if not left_over:
        return notices
    line = f"Left on the server: {_totals(left_over)}"
    marks = dict.fromkeys(mark for notice in left_over for mark in _MARK.findall(notice))
    if marks:
        line += f", marked {' or '.join(marks)}"
    other_notices = [notice for notice in notices if notice not in left_over]
    return [*other_notices, f"{line}. See {where}."]


def _totals(left_over: list[str]) -> str:
    """Such as "9 sites, perhaps 1 site, 1 subscription"."""
    counts = Counter((_noun(notice), "may remain" in notice) for notice in left_over)
    totals = []
    for (noun, is_uncertain), count in counts.items():
        total = counted(count, noun)
        totals.append(f"perhaps {total}" if is_uncertain else total)
    return ", ".join(totals)


def _noun(notice: str) -> str:
    match = _NOUN.search(notice)
    return match[1] if match else "other"
