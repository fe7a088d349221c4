"""What a rule can yield: a finding, an exemption, or a note of what it could not judge."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from conformance.jsondata import Json

Part = Literal["body", "status", "header", "query"]


def without_indexes(pointer: str) -> str:
    """A pointer with `-` for each index, so that it is the same in every entry of a list."""
    return re.sub(r"/\d+(?=/|$)", "/-", pointer)


@dataclass(frozen=True)
class Finding:
    """One breach of a rule: where it is, what was due, and what came.

    Example:
        yield Finding("/author", expected="a name", actual=ABSENT, message="A book has no author.")
        yield Finding("", 200, answer.status, "A valid search was refused.", part="status")
    """

    pointer: str
    """A JSON pointer into the body, or the name of a header or parameter."""
    expected: Json
    actual: Json
    message: str = ""
    """Fixed wording: findings with the same message and attribute are one cause. The default is the rule's name."""
    part: Part = "body"
    in_request: bool = False
    any_attribute: bool = False
    """Whether findings with this message are one cause, whichever attribute shows it."""
    hint: str = ""
    """How to mend it. The engine fills this in for the mistakes that it knows."""
    source: str = ""
    """The name of the rule or scenario that found it. The engine fills this in."""

    @property
    def cause(self) -> tuple[str, str, str]:
        """The source, the message and the attribute's name. A report shows findings that share these as one."""
        attribute = ""
        if not self.any_attribute:
            attribute = self.pointer.rstrip("/0123456789").rpartition("/")[2]
        if not attribute and self.part == "status":
            attribute = "(status)"
        return self.source, self.message, attribute


@dataclass(frozen=True)
class Exempt:
    """A rule's way to say that its row concerns an option that this exchange does not use.

    The row is not applicable, for this reason, unless another exchange does use the option.

    Example:
        if "fineCurrency" not in retrieved.resource:
            yield Exempt("No book had a fine.")
    """

    reason: str


@dataclass(frozen=True)
class Unjudged:
    """Parts of a message that could not be put to the test. The report gives the reasons."""

    reasons: tuple[str, ...]


Findings = Iterator[Finding | Exempt]
"""What a rule returns: `def my_rule(retrieved: Retrieved) -> Findings`. A rule that yields nothing has been kept."""
