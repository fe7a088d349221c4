"""Fitting text to a terminal's width, so that a sentence can still be searched for and a command still pasted."""

import re

from rich.cells import cell_len, chop_cells

_BETWEEN_SENTENCES = r"(?<=[.:;] )(?=\S)"
_BETWEEN_WORDS = r"(?<= )(?=\S)"
_SHELL_WORD = re.compile(r" *(?:\\.|[^ ])+")
"""A word with the spaces before it."""
_SHELL_ATOM = re.compile(r"\\.|\$\w+|.")
"""What a line break must not split: an escape, a variable, or else one character."""
_ROOM_TO_CONTINUE = len("'\\")
_NUMBERED_ID = re.compile(r"(\D+)(\d+)")
_MIN_IDS_IN_RANGE = 3


def wrapped(text: str, width: int, hanging: int) -> list[str]:
    """`text` in lines of at most `width`, broken between sentences if that will do, or else between words.

    Lines after the first are indented by `hanging`.
    """
    if cell_len(text) <= width:
        return [text.rstrip()]
    hanging = min(hanging, width // 2)
    lines = [""]
    for piece in _pieces(text, width - hanging, (_BETWEEN_SENTENCES, _BETWEEN_WORDS)):
        if lines[-1].strip() and cell_len(lines[-1] + piece.rstrip()) > width:
            lines.append(" " * hanging)
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def _pieces(text: str, room: int, breaks: tuple[str, ...]) -> list[str]:
    """Split `text` at the first of the patterns `breaks`, and what is still wider than `room` at the next."""
    if cell_len(text.rstrip()) <= room:
        return [text]
    if not breaks:
        return chop_cells(text, room)
    pieces = []
    for part in re.split(breaks[0], text):
        pieces += _pieces(part, room, breaks[1:])
    return pieces


def continued(command: str, width: int) -> list[str]:
    """A shell command in lines of at most `width`, joined by backslashes.

    The lines are not indented, since a break may fall within a word.
    """
    lines = [""]
    open_quote = ""
    for word in _SHELL_WORD.findall(command):
        is_short = cell_len(word) < width // 2
        for index, atom in enumerate(_SHELL_ATOM.findall(word)):
            # A short word moves to the next line whole, and a long one is split where the line ends.
            must_fit = word if index == 0 and is_short else atom
            if cell_len(lines[-1] + must_fit) > width - _ROOM_TO_CONTINUE:
                # Between single quotes a backslash continues nothing, so they are closed and opened again.
                quote = "'" if open_quote == "'" else ""
                lines[-1] += f"{quote}\\"
                lines.append(quote)
            lines[-1] += atom
            open_quote = _quote_open_after(atom, open_quote)
    return lines


def _quote_open_after(atom: str, open_quote: str) -> str:
    """The kind of quote that is open once the shell has read `atom`, or nothing."""
    if open_quote == "'":
        # Here a backslash escapes nothing, so \' closes the quote too.
        return "" if atom.endswith("'") else open_quote
    if open_quote == '"':
        return "" if atom == '"' else open_quote
    return atom if atom in ("'", '"') else ""


def in_ranges(ids: list[str]) -> str:
    """R1, R2, R3, R5 as "R1-R3, R5"."""
    runs: list[list[str]] = []
    for row_id in ids:
        if runs and _follows(runs[-1][-1], row_id):
            runs[-1].append(row_id)
        else:
            runs.append([row_id])
    parts = []
    for run in runs:
        if len(run) >= _MIN_IDS_IN_RANGE:
            parts.append(f"{run[0]}-{run[-1]}")
        else:
            parts += run
    return ", ".join(parts)


def _follows(previous_id: str, row_id: str) -> bool:
    """Whether the ids have the same letters and consecutive numbers, as R2 and R3 do."""
    previous = _NUMBERED_ID.fullmatch(previous_id)
    current = _NUMBERED_ID.fullmatch(row_id)
    if not previous or not current:
        return False
    return previous[1] == current[1] and int(previous[2]) + 1 == int(current[2])
