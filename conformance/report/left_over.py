"""The notes on what a run left on the Seller's side, which can be dozens, as one line."""

import re
from collections import Counter

from conformance.text import counted

_LEFT_OVER = re.compile(r"remains? on the server|may remain|\bleft the \w+ ")
_NOUN = re.compile(r"(?:^The|left the|^An?(?= \w+ came)|\. An?) (\w+) ")
_MARK = re.compile(r"\bmarked ([\w-]+)")


def listed(notices: list[str]) -> list[str]:
    """Those that `folded` replaces."""
    left = [each for each in notices if _LEFT_OVER.search(each)]
    return left if len(left) > 1 else []


def folded(notices: list[str], where: str = "--verbose") -> list[str]:
    if not (left := listed(notices)):
        return notices
    nouns = Counter((found[1] if (found := _NOUN.search(each)) else "other", "may remain" in each) for each in left)
    marks = dict.fromkeys(mark for each in left for mark in _MARK.findall(each))
    things = ", ".join("perhaps " * unsure + counted(count, noun) for (noun, unsure), count in nouns.items())
    marked = f", marked {' or '.join(marks)}" if marks else ""
    return [*(each for each in notices if each not in left), f"Left on the server: {things}{marked}. See {where}."]
