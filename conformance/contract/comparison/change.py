"""One change, and whom it can break: a narrower schema breaks whoever writes the message, a wider one its reader."""

import re
from dataclasses import dataclass, replace

from conformance.catalogue import Role, Standard

OTHER: dict[Role, Role] = {"buyer": "seller", "seller": "buyer"}
BOTH: tuple[Role, ...] = ("buyer", "seller")


@dataclass(frozen=True)
class Change:
    operation: str
    where: str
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
        """The rows that this change bears on."""
        # The attribute itself, not those above it; an operation or a status only when it comes or goes as a whole.
        last = re.split(r"[\s/(),\[\]]+", self.where.strip(" ()[]"))[-1]
        words = {last or self.operation, *self.attributes, *self.what.replace(",", "").split()}
        is_echoed = standard.echo and any(standard.echo in place for place in (self.where, *self.also))
        words |= {standard.echo[1:]} if standard.echo and is_echoed else set()
        rules = {
            name for row in standard.rows.values() for name in row.shared if self.where and name.endswith("payload")
        }
        rules |= {"required"} if "required" in words else set()
        rules |= {"closed_model"} if self.where and words & {"added", "removed"} else set()
        return [row.id for row in standard.rows.values() if words & set(row.touches) or rules & set(row.shared)]


@dataclass(frozen=True)
class Direction:
    writer: Role | None
    """None where either party writes, or where a narrower schema may mean a wider message, as under `if`."""
    hidden: str = ""
    """`readOnly` or `writeOnly`, if such attributes are not sent this way."""
    closed: bool = False
    negated: bool = False

    def broken(self, *, narrower: bool = False, wider: bool = False, buyer: bool = False) -> tuple[Role, ...]:
        if self.writer is None:
            return BOTH if narrower or wider or buyer else ()
        narrower, wider = (wider, narrower) if self.negated else (narrower, wider)
        hit = {self.writer: narrower, OTHER[self.writer]: wider}
        return tuple(role for role in BOTH if hit[role] or (buyer and role == "buyer"))


@dataclass(frozen=True)
class Place:
    operation: str
    where: str
    direction: Direction

    def inside(self, step: str) -> "Place":
        return replace(self, where=self.where + step)

    def change(self, what: str, *, narrower: bool = False, wider: bool = False, buyer: bool = False) -> Change:
        """`buyer`: the Buyer loses something that it read, or that it counted on being understood."""
        return Change(
            self.operation, self.where, what, self.direction.broken(narrower=narrower, wider=wider, buyer=buyer)
        )

    def requiredness(self, required: bool) -> Change:
        return self.change("now required" if required else "no longer required", narrower=required, wider=not required)
