"""One change, and whom it can break: a narrower schema breaks whoever writes the message, a wider one its reader."""

import re
from dataclasses import dataclass, replace

from conformance.catalogue import Role, Standard

OTHER: dict[Role, Role] = {"buyer": "seller", "seller": "buyer"}
BOTH: tuple[Role, ...] = ("buyer", "seller")
_PATH_SEPARATORS = re.compile(r"[\s/(),\[\]]+")


@dataclass(frozen=True)
class Change:
    """One difference on the wire between two versions of a contract."""

    operation: str
    where: str
    """Its place in the operation, such as `response 200 /id`. Empty for the operation as a whole."""
    what: str
    breaks: tuple[Role, ...] = ()
    also: tuple[str, ...] = ()
    """Its place in each other message that shares the schema."""
    attributes: tuple[str, ...] = ()
    """Every attribute that has the changed schema."""

    @property
    def place(self) -> str:
        return f"{self.operation} {self.where}".strip()

    def rows(self, standard: Standard) -> list[str]:
        """The ids of the rows that this change bears on: by a word in their `touches`, or by a rule that they share."""
        words = self._words(standard)
        return [
            row.id
            for row in standard.rows.values()
            if words.intersection(row.touches) or any(self._bears_on(rule, words) for rule in row.shared)
        ]

    def _words(self, standard: Standard) -> set[str]:
        """The words to look for in a row's `touches`."""
        # The attribute itself, not those above it; an operation or a status only when it comes or goes as a whole.
        last_step = _PATH_SEPARATORS.split(self.where.strip(" ()[]"))[-1]
        words = {last_step or self.operation, *self.attributes, *self.what.replace(",", "").split()}
        if standard.echo and any(standard.echo in place for place in (self.where, *self.also)):
            words.add(standard.echo[1:])
        return words

    def _bears_on(self, shared_rule: str, words: set[str]) -> bool:
        if shared_rule == "required":
            return "required" in words
        if not self.where:
            return False
        if shared_rule == "closed_model":
            return "added" in words or "removed" in words
        return shared_rule.endswith("payload")


@dataclass(frozen=True)
class Direction:
    """Which way a message travels, which decides whom a change to it breaks."""

    writer: Role | None
    """None where either party writes, or where a narrower schema may mean a wider message, as under `if`."""
    hidden: str = ""
    """`readOnly` or `writeOnly`, if such attributes are not sent this way."""
    closed: bool = False
    """Whether the standard forbids undeclared attributes."""
    negated: bool = False
    """Whether this is under `not`, where a narrower schema allows more."""

    def broken(self, *, narrower: bool = False, wider: bool = False, buyer: bool = False) -> tuple[Role, ...]:
        """The parties that a change of this sort can break. See `Place.change` for the arguments."""
        if self.writer is None:
            return BOTH if narrower or wider or buyer else ()
        if self.negated:
            narrower, wider = wider, narrower
        parties: set[Role] = set()
        if narrower:
            parties.add(self.writer)
        if wider:
            parties.add(OTHER[self.writer])
        if buyer:
            parties.add("buyer")
        return tuple(role for role in BOTH if role in parties)


@dataclass(frozen=True)
class Place:
    """A position in one message of an operation, at which changes are reported."""

    operation: str
    where: str
    direction: Direction

    def inside(self, step: str) -> "Place":
        return replace(self, where=self.where + step)

    def change(self, what: str, *, narrower: bool = False, wider: bool = False, buyer: bool = False) -> Change:
        """A change at this place.

        `narrower`: something that was allowed no longer is. `wider`: something new is allowed.
        `buyer`: the Buyer loses something that it read, or that it counted on being understood.
        """
        breaks = self.direction.broken(narrower=narrower, wider=wider, buyer=buyer)
        return Change(self.operation, self.where, what, breaks)

    def requiredness(self, required: bool) -> Change:
        """The change by which what stands here became required, or stopped being so."""
        if required:
            return self.change("now required", narrower=True)
        return self.change("no longer required", wider=True)
