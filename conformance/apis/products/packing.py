"""Many variations in few requests. All that the Buyer is free to word varies; a product or a place never does."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from itertools import count

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.products.gate import Gate
from conformance.apis.products.names import CONTACTS
from conformance.clients.answer import Ask
from conformance.clients.base import NEVER_ADDED
from conformance.contract.model import Shape
from conformance.fuzz.slots import plain_value
from conformance.fuzz.texts import AWKWARD, all_at_once
from conformance.jsondata import Json, JsonObject, copied, objects_in, overlaid
from conformance.probing.form import TWO
from conformance.probing.pairs import EMPTY, SET, Factors, Row, covering

ITEMS, MODE, TEXT, NOTATION = "items", "mode", "text", "notation"
INSTANT, DEFERRABLE, AS_GIVEN = "instant", "deferrable", "as given"
MAX_ROWS = 10
_REFERENCES = "references"
_IN_ITEMS = "each item's "
_REACHES_A_PERSON = ("role", "emailAddress", "number")
"""A made-up address or number could be someone's, and a Seller may refuse a role that was not agreed."""
_ELSEWHERE = timezone(timedelta(hours=5, minutes=30))

Words = Callable[[str], str]
TEXTS: dict[str, Words] = {
    AS_GIVEN: str,
    "awkward": all_at_once,
    "rare characters": lambda text: AWKWARD["quotes and markup"](
        AWKWARD["beyond the BMP, and compatibility forms"](text)
    ),
    "invisible characters": AWKWARD["invisible characters"],
    "long": AWKWARD["longer than 255"],
    "very long": AWKWARD["longer than 1024"],
    "lookalikes": lambda text: ("", "null", "true", "1.50", "007")[sum(text.encode()) % 5],
}


@dataclass(frozen=True)
class Packer:
    """A row chooses whose items go together, the mode, and a value for each optional attribute."""

    client: Gate
    references: tuple[str, ...] = ()
    """Optional attributes of an item that name something of the Seller's. Made up, one may spoil a request."""

    @cached_property
    def _slots(self) -> dict[str, Shape]:
        names, whole = self.client.names, self.client.case_shape
        item = whole.properties[names.items].items or Shape()
        fixed = (*names.stamped, *NEVER_ADDED, *self.references, names.item_links, "product")
        return {
            prefix + name: child
            for prefix, shape in (("", whole), (_IN_ITEMS, item))
            for name, child in shape.properties.items()
            if name not in fixed and (name not in shape.required or name == CONTACTS)
        }

    @cached_property
    def _mixes(self) -> dict[str, list[JsonObject]]:
        """Each kind of case alone, and as the second item beside one that succeeds."""
        data = self.client.data
        mixes = {kind: data.cases(kind)[:1] for kind in self.client.standard.cases if data.cases(kind)}
        for kind in list(mixes) if data.match else ():
            around = data.match[:1] * (kind not in ("match", "noMatch"))
            mixes[f"match, then {kind}"] = [data.match[0], data.cases(kind)[-1], *around]
        return mixes

    @cached_property
    def factors(self) -> Factors:
        slots = {
            name: ["True", "False"] if shape.type == "boolean" else [TWO if shape.items else SET, AS_GIVEN]
            for name, shape in self._slots.items()
        }
        frame = {ITEMS: list(self._mixes), MODE: [INSTANT, DEFERRABLE], TEXT: ["awkward", AS_GIVEN]}
        return frame | {NOTATION: ["unusual", AS_GIVEN]} | slots

    def row_of(self, kind: str, mode: str) -> Row:
        """What the first case of a kind has as it is."""
        case = self._mixes[kind][0]
        flags = {name: str(case.get(name, False)) for name, values in self.factors.items() if "True" in values}
        return dict.fromkeys(self.factors, AS_GIVEN) | flags | {ITEMS: kind, MODE: mode}

    def fullest(self, mix: str, mode: str) -> Row:
        return {name: values[0] for name, values in self.factors.items()} | {ITEMS: mix, MODE: mode}

    @cached_property
    def pairs(self) -> list[Row]:
        """A flag bears on the result, so it first meets each outcome on each path."""
        plain = [self.row_of(kind, mode) for kind in self._mixes if "," not in kind for mode in (INSTANT, DEFERRABLE)]
        flipped = [
            self.fullest(row[ITEMS], row[MODE])
            | ({NOTATION: AS_GIVEN} if row[ITEMS] == "match" else {})
            | {name: str(value == "False") for name, value in row.items() if value in ("True", "False")}
            for row in plain
            if row[ITEMS] in ("match", "noMatch")
        ]
        return [*flipped, *covering(self.factors, [*plain, *flipped], MAX_ROWS)] if plain else []

    def sweep(self) -> list[Row]:
        """Each further kind of text in every slot at once. The first has empty lists instead."""
        if not self._mixes:
            return []
        full = self.fullest(next(iter(self._mixes)), INSTANT)
        empty = {name: EMPTY for name, value in full.items() if value == TWO and name != CONTACTS}
        texts = [text for text in TEXTS if text not in self.factors[TEXT]]
        made_up = [self.row_of(next(iter(self._mixes)), INSTANT) | {_REFERENCES: SET}] * bool(self._worded_references)
        return [*(full | {TEXT: text} | (empty if text == "long" else {}) for text in texts), *made_up]

    @cached_property
    def _worded_references(self) -> list[str]:
        """A Seller may refuse one that it does not know. If it does not, it must give it back."""
        item = self.client.case_shape.properties[self.client.names.items].items or Shape()
        return [name for name, shape in item.properties.items() if name in self.references and shape.type == "string"]

    def halves(self, row: Row) -> Iterator[Row]:
        """A Seller may refuse one variation, which would hide what it does with the others."""
        varied = [name for name in self._slots if row.get(name) in (SET, TWO, EMPTY)]
        if row.get(TEXT) == "awkward" and varied:
            yield row | {TEXT: AS_GIVEN}
        elif varied:
            middle = len(varied) // 2
            for half in (varied[middle:], varied[:middle]):
                if half and (middle or row[TEXT] == AS_GIVEN):
                    yield row | dict.fromkeys(half, AS_GIVEN)

    def ask(self, row: Row, turn: int, words: Words | None = None) -> Ask:
        names, numbers = self.client.names, count(10)
        case = self._joined(self._cases(row))
        model = next((each for _, each in objects_in(case.get(CONTACTS))), {})

        def text() -> str:
            # Each is different, so that two attributes cannot be swapped unnoticed.
            return (words or TEXTS[row[TEXT]])(str(next(numbers)))

        for name, shape in self._slots.items():
            key, choice = name.removeprefix(_IN_ITEMS), row[name]
            if key == CONTACTS and not model:
                continue  # There is nobody whose address could be borrowed.
            for holder in case[names.items] if key != name else [case]:
                if choice in ("True", "False"):
                    holder[key] = choice == "True"
                elif choice == EMPTY:
                    holder.setdefault(key, [])
                elif choice == TWO:
                    holder[key] = self._several(
                        shape, holder.get(key, []), text, model if key == CONTACTS else {}, key != name, turn
                    )
                elif choice == SET:
                    # One value for the run gives the list a set that nobody else changes.
                    is_shared = key == name and shape.type == "string" and row[TEXT] == AS_GIVEN and not words
                    holder[key] = self.client.mark if is_shared else self._filled(shape, text)
        for item in case[names.items] if _REFERENCES in row else ():
            item |= {name: item.get(name, text()) for name in self._worded_references}
        return self._framed(case, row, self.client.due_date(turn))

    def _cases(self, row: Row) -> list[JsonObject]:
        return self._mixes[row[ITEMS]]

    def _framed(self, case: JsonObject, row: Row, due: datetime) -> Ask:
        """The unusual notation has an offset and a fraction, leaves defaults out, and dates an instant request."""
        names, is_usual = self.client.names, row[NOTATION] == AS_GIVEN
        body = case | {names.instant: row[MODE] == INSTANT}
        if not is_usual:
            body = {
                name: value for name, value in body.items() if value is not False or name not in names.false_by_default
            }
            body[names.due_date] = (
                due.astimezone(_ELSEWHERE).replace(microsecond=250_000).isoformat("T", "milliseconds")
            )
        elif row[MODE] == DEFERRABLE:
            body[names.due_date] = in_utc(due)
        return replace(self.client.ask_for(case), body=body)

    def _joined(self, cases: list[JsonObject]) -> JsonObject:
        """The new ids descend, and are not what a Seller would number them."""
        names, whole = self.client.names, copied(cases[0])
        if len(cases) > 1:
            whole[names.items], numbers = [], count(900, -3)
            for case in map(copied, cases):
                ids = {item["id"]: f"0{next(numbers)}" for item in case[names.items]}
                for node in (each for item in case[names.items] for each in (item, *item.get(names.item_links, ()))):
                    node["id"] = ids.get(node["id"], node["id"])
                whole[names.items] += case[names.items]
        return dict(whole)

    def _several(
        self, shape: Shape, given: list[Json], text: Callable[[], str], model: JsonObject, in_item: bool, turn: int
    ) -> Json:
        """The case's entries and one more of the same role, all filled. Contacts go on, sparse, to a full last one."""
        source = given[0] if given else model | ({"role": self.client.names.item_role} if model and in_item else {})
        kept = {name: source[name] for name in _REACHES_A_PERSON if model and name in source}
        entry = shape.items or Shape()
        full = [overlaid(self._filled(entry, text), each) for each in (*(given or [kept]), kept)]
        if not model:
            return full
        sparse = [overlaid(self._sparse(entry, text, depth, turn), kept) for depth in (2, turn % 2)]
        return [*full, *sparse, overlaid(self._filled(entry, text), kept)]

    def _sparse(self, shape: Shape, text: Callable[[], str], depth: int, turn: int) -> Json:
        """What is required, and optional objects down to `depth`. None is empty: a Seller might drop that."""
        tag, shape = next(iter(shape.variants.items()), (shape.name, shape))
        optional = {
            name: each for name, each in shape.properties.items() if name not in (*NEVER_ADDED, *shape.required)
        }
        texts = [name for name, each in optional.items() if each.type == "string"]
        needed = shape.required or texts[turn % max(len(texts), 1) :][:1]
        return (
            {name: tag if name == "@type" else self._filled(shape.properties[name], text) for name in needed}
            | {name: [] for name, each in optional.items() if each.items}
            | {
                name: self._sparse(each, text, depth - 1, turn)
                for name, each in optional.items()
                if depth and (each.properties or each.variants)
            }
        )

    def _filled(self, shape: Shape, text: Callable[[], str]) -> Json:
        tag, shape = next(iter(shape.variants.items()), (shape.name, shape))
        if shape.items:
            return [self._filled(shape.items, text) for _ in range(2)]
        if shape.properties:
            return {
                name: tag if name == "@type" else self._filled(child, text)
                for name, child in shape.properties.items()
                if name not in NEVER_ADDED
            }
        if shape.constraints.get("format") == "date-time":
            return in_utc(self.client.due_date(0))
        return plain_value(shape, text())


def in_utc(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


keep(__name__)
