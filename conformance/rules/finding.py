"""What a rule can say."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from conformance.jsondata import Json

Part = Literal["body", "status", "header", "query"]


def without_indexes(pointer: str) -> str:
    """The same for an attribute in every entry of a list."""
    return re.sub(r"/\d+(?=/|$)", "/-", pointer)


@dataclass(frozen=True)
class Finding:
    """A breach. `pointer` is a JSON pointer into the body, or the name of a header or parameter."""

    pointer: str
    expected: Json
    actual: Json
    message: str = ""
    """Fixed wording: findings with the same message and attribute are one cause. The default is the rule's name."""
    part: Part = "body"
    in_request: bool = False
    any_attribute: bool = False
    """One cause, whichever attribute shows it."""
    hint: str = ""
    source: str = ""

    @property
    def cause(self) -> tuple[str, str, str]:
        attribute = "" if self.any_attribute else self.pointer.rstrip("/0123456789").rpartition("/")[2]
        return self.source, self.message, attribute or ("(status)" if self.part == "status" else "")


@dataclass(frozen=True)
class Exempt:
    """The row concerns an option that this exchange does not use. It is not applicable unless another one does."""

    reason: str


@dataclass(frozen=True)
class Unjudged:
    """Parts of a message that could not be put to the test. The report gives the reasons."""

    reasons: tuple[str, ...]


Findings = Iterator[Finding | Exempt]
