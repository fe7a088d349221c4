"""Fitting text to a terminal's width, so that a sentence can still be searched for and a command still pasted."""

import re
from itertools import groupby

from rich.cells import cell_len, chop_cells

_BREAKS = (r"(?<=[.:;] )(?=\S)", r"(?<= )(?=\S)")
"""Between sentences if that will do, or else between words."""


def wrapped(text: str, width: int, hanging: int) -> list[str]:
    """Lines after the first are indented by `hanging`."""
    hanging = min(hanging, width // 2)
    lines = [""]
    for piece in [text] if cell_len(text) <= width else _pieces(text, width - hanging, _BREAKS):
        if lines[-1].strip() and cell_len(lines[-1] + piece.rstrip()) > width:
            lines.append(" " * hanging)
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def _pieces(text: str, room: int, breaks: tuple[str, ...]) -> list[str]:
    if cell_len(text.rstrip()) <= room:
        return [text]
    if not breaks:
        return chop_cells(text, room)
    return [each for part in re.split(breaks[0], text) for each in _pieces(part, room, breaks[1:])]


def continued(command: str, width: int) -> list[str]:
    """A shell command over several lines. Within a word they cannot be indented, and a quote must be closed first."""
    lines, quote = [""], ""
    for word in re.findall(r" *(?:\\.|[^ ])+", command):
        for index, unit in enumerate(re.findall(r"\\.|\$\w+|.", word)):
            coming = word if index == 0 and cell_len(word) < width // 2 else unit
            if cell_len(lines[-1] + coming) > width - 2:
                mark = "'" * (quote == "'")
                lines[-1] += f"{mark}\\"
                lines.append(mark)
            lines[-1] += unit
            # A backslash escapes nothing between single quotes.
            char = unit[-1] if quote == "'" else unit
            if char in ("'", '"') and quote in ("", char):
                quote = "" if quote else char
    return lines


def in_ranges(ids: list[str]) -> str:
    """R1, R2, R3, R5 as "R1-R3, R5"."""

    def run_of(pair: tuple[int, str]) -> object:
        numbered = re.fullmatch(r"(\D+)(\d+)", pair[1])
        return (numbered[1], int(numbered[2]) - pair[0]) if numbered else pair

    runs = [[name for _, name in run] for _, run in groupby(enumerate(ids), run_of)]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
