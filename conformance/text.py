"""Showing and comparing text that someone else wrote."""

import difflib
import re
import unicodedata
from collections.abc import Iterable


def printable(text: str, keep: str = "") -> str:
    """Spell control, bidirectional and unassigned characters as JSON escapes, so that none acts on a display."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char in keep else _escape(char) for char in text)


def _escape(char: str) -> str:
    units = char.encode("utf-16-be", "surrogatepass").hex()
    return "".join(f"\\u{units[start : start + 4]}" for start in range(0, len(units), 4))


def clip(text: str, limit: int) -> str:
    return text if len(text) <= limit else f"{text[:limit]}… ({len(text)} characters in all)"


def fold(text: str) -> str:
    """Letters and digits only, without case or accents: what is left when spelling is set aside."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
    return "".join(filter(str.isalnum, text.casefold()))


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    names = list(known)
    match = closest(word, names)
    return f"Did you mean '{match}'?" if match else f"Use one of: {', '.join(names)}."


def one_letter_off(first: str, second: str) -> bool:
    """Whether two names differ only by case, underscores and at most one edit or swap."""
    first, second = (name.lower().replace("_", "") for name in (first, second))
    if first == second:
        return True
    if abs(len(first) - len(second)) > 1 or min(len(first), len(second)) < 4:
        return False
    start = next((index for index, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), None)
    if start is None:
        return True
    a, b = first[start:], second[start:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def whole_number(text: str | None) -> int | None:
    text = (text or "").strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def inert_markdown(text: str) -> str:
    """Inert in Markdown and in the HTML that it becomes: no tags, links, mentions or cell breaks."""
    text = re.sub(r"([\\`*_\[\]|!#~$])", r"\\\1", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"(@|://|www\.)", lambda match: f"{match[0][0]}&#8203;{match[0][1:]}", text)
