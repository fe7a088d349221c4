"""Texts for generated requests: plain ones, numbered ones, and the kinds that break real data stores."""

from collections.abc import Callable
from itertools import count

PLAIN = "7"
"""The text for an attribute that only needs some value."""
_FIRST_NUMBER = 10

AWKWARD: dict[str, Callable[[str], str]] = {
    "other scripts": lambda text: f"{text} 東京 Москва القاهرة",
    "precomposed accents": lambda text: f"{text} Kraków Straße İ",
    "combining marks": lambda text: f"{text} Zu\u0308rich e\u0301",
    "beyond the BMP, and compatibility forms": lambda text: f"{text} \U00020bb7\U0001f3e0 １２ ﬁ №",
    "padding": lambda text: f"  {text.replace(' ', '  ')} ",
    "invisible characters": lambda text: f"{text}\u00a0\u200b\tA\nB",
    "letter case": lambda text: text.swapcase() if text.swapcase() != text else f"{text}aB",
    "quotes and markup": lambda text: f'{text} O\'Neill "Old" \\ <A&B> 5%20+/',
    "longer than a short column": lambda text: f"{text} {'Long Lane ' * 10}"[:99] + "z",
    "longer than 255": lambda text: f"{text} {'Long Lane ' * 30}z",
    "longer than 1024": lambda text: f"{text} {'Long Lane ' * 110}z",
    "leading and trailing zeros": lambda text: f"{text}0" if "." in text else f"00{text}",
}
"""Ways to make a text awkward and leave it recognisable. They are applied to a case's own values, and to `PLAIN`
for the attributes that it lacks."""

LOOKALIKES = ("", "null", "true", "1.50")
"""Whole values that careless code reads as something other than text. Only for attributes that a case lacks."""


def all_at_once(text: str) -> str:
    """`text`, made awkward in several ways together, and still too short for a Seller to object to its length."""
    return f" {text}aB  Kraków Zu\u0308rich 東京 O'Neill & 007 "


def numbered_texts(wording: Callable[[str], str] = str) -> Callable[[], str]:
    """A function that gives "10", "11" and so on, each passed through `wording`.

    No two are the same, so a Seller cannot swap two attributes unnoticed.
    """
    numbers = count(_FIRST_NUMBER)
    return lambda: wording(str(next(numbers)))
