"""Showing and comparing text that someone else wrote."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_MIN_LENGTH_FOR_A_TYPO = 4
"""Shorter names that differ in a letter are just different names."""
_MAX_DIGITS = 18
_ZERO_WIDTH_SPACE = "&#8203;"


def printable(text: str, keep: str = "") -> str:
    """Spell control, bidirectional and unassigned characters as JSON escapes, so that none acts on a display."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char in keep else _escape(char) for char in text)


def _escape(char: str) -> str:
    """A character as one `\\uXXXX`, or as two if it needs a surrogate pair."""
    code_units = char.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
    return "".join(f"\\u{unit}" for unit in code_units)


def clip(text: str, limit: int) -> str:
    """The text, or its first `limit` characters and a note of its length."""
    return text if len(text) <= limit else f"{text[:limit]}… ({len(text)} characters in all)"


def fold(text: str) -> str:
    """Letters and digits only, without case or accents: what is left when spelling is set aside."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
    return "".join(filter(str.isalnum, text.casefold()))


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like `word`, whatever their case. None if none is as alike as `cutoff`, of 1."""
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that says what to write in place of an unknown `word`."""
    names = list(known)
    match = closest(word, names)
    return f"Did you mean '{match}'?" if match else f"Use one of: {', '.join(names)}."


def one_letter_off(first: str, second: str) -> bool:
    """Whether two names differ only by case, underscores and at most one edit or swap."""
    first = first.lower().replace("_", "")
    second = second.lower().replace("_", "")
    if first == second:
        return True
    if abs(len(first) - len(second)) > 1 or min(len(first), len(second)) < _MIN_LENGTH_FOR_A_TYPO:
        return False
    # Set aside the start that they share. The edit must then be at the front of what is left.
    while first and second and first[0] == second[0]:
        first = first[1:]
        second = second[1:]
    is_replaced = first[1:] == second[1:]
    is_added_or_dropped = first[1:] == second or first == second[1:]
    is_swapped = first[:2] == second[:2][::-1] and first[2:] == second[2:]
    return is_replaced or is_added_or_dropped or is_swapped


def counted(number: int, noun: str, plural: str = "") -> str:
    """Such as `1 row` or `2 rows`. Give `plural` for a noun that does not just take an s."""
    if number == 1:
        return f"{number} {noun}"
    return f"{number} {plural or noun + 's'}"


def whole_number(text: str | None) -> int | None:
    """The number that a text of plain digits spells. None for any other text, or an absurdly long one."""
    digits = (text or "").strip()
    if digits.isascii() and digits.isdigit() and len(digits) <= _MAX_DIGITS:
        return int(digits)
    return None


def inert_markdown(text: str) -> str:
    """The text, escaped to do nothing in Markdown or the HTML made of it: no tags, links, mentions or new cells."""
    text = re.sub(r"([\\`*_\[\]|!#~$])", r"\\\1", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # An invisible space keeps a renderer from making a mention or a link of these.
    text = text.replace("@", f"@{_ZERO_WIDTH_SPACE}")
    text = text.replace("://", f":{_ZERO_WIDTH_SPACE}//")
    return text.replace("www.", f"w{_ZERO_WIDTH_SPACE}ww.")
