"""Keeping generated queries short: a server refuses a long URL before the API sees it, and in its own format."""

_MAX_ASCII_CHARACTERS = 300
_MAX_OTHER_CHARACTERS = 40
"""Fewer, since percent-encoding makes up to twelve characters of one."""


def short_enough_for_a_url(text: str) -> str:
    """The start of `text`: as much as one query parameter can safely hold."""
    most = _MAX_ASCII_CHARACTERS if text.isascii() else _MAX_OTHER_CHARACTERS
    return text[:most]
