"""Packing many variations into few requests, since each request creates something at the Seller.

All that the Buyer is free to word varies. A product or a place never does.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from itertools import count

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.products.gate import Gate
from conformance.apis.products.names import CONTACTS
from conformance.apis.products.packed_values import PackedValues
from conformance.clients.answer import Ask
from conformance.clients.base import NEVER_ADDED
from conformance.contract.model import Shape
from conformance.fuzz.texts import AWKWARD, all_at_once, numbered_texts
from conformance.jsondata import Json, JsonObject, copied, objects_in
from conformance.probing.factors import TWO, choices_when_present, enumerated_values
from conformance.probing.pairs import EMPTY, SET, Factors, Row, covering

# The factors that every row has, beside one for each optional attribute.
ITEMS = "items"
"""Which cases the request takes its items from: a kind of case, or a mix such as `match, then noMatch`."""
MODE = "mode"
"""INSTANT or DEFERRABLE."""
TEXT = "text"
"""How made-up texts are worded: a key of TEXTS."""
NOTATION = "notation"
"""Whether dates and defaults are written in the usual way, or in an unusual one that means the same."""

INSTANT = "instant"
DEFERRABLE = "deferrable"
AS_GIVEN = "as given"
"""The choice that leaves something as the target's case has it."""

MAX_ROWS = 10
_MAX_ITEMS_OF_A_CASE = 5
_MADE_UP_REFERENCES = "references"
"""A row with this key gives the items made-up references."""
_IN_ITEMS = "each item's "
"""The start of the name of a factor that is an attribute of the items."""
_UNUSUAL_ZONE = timezone(timedelta(hours=5, minutes=30))
_LOOKALIKES = ("", "null", "true", "1.50", "007")

Words = Callable[[str], str]
"""A way to word a made-up text, given a number that no other text in the request has."""


def _with_rare_characters(text: str) -> str:
    text = AWKWARD["beyond the BMP, and compatibility forms"](text)
    return AWKWARD["quotes and markup"](text)


def _lookalike(text: str) -> str:
    """One of the texts that careless code reads as something else. `text` only decides which."""
    return _LOOKALIKES[sum(text.encode()) % len(_LOOKALIKES)]


TEXTS: dict[str, Words] = {
    AS_GIVEN: str,
    "awkward": all_at_once,
    "rare characters": _with_rare_characters,
    "invisible characters": AWKWARD["invisible characters"],
    "long": AWKWARD["longer than 255"],
    "very long": AWKWARD["longer than 1024"],
    "lookalikes": _lookalike,
}


@dataclass(frozen=True)
class _Attribute:
    """An attribute that rows vary, either of the request or of each of its items."""

    name: str
    shape: Shape
    is_in_items: bool

    @property
    def is_flag(self) -> bool:
        return self.shape.type == "boolean"


@dataclass(frozen=True)
class Packer:
    """The maker of generated requests for an API whose requests hold items.

    A row chooses whose items go together, the mode, and a value for each optional attribute. `pairs` and `sweep` give
    the rows that are worth sending, and `ask` makes the request for one.
    """

    client: Gate
    references: tuple[str, ...] = ()
    """Optional attributes of an item that name something of the Seller's. A made-up one may get a request refused."""

    # What can vary

    @cached_property
    def _item_shape(self) -> Shape:
        return self.client.case_shape.properties[self.client.names.items].items or Shape()

    @cached_property
    def _attributes(self) -> dict[str, _Attribute]:
        """The contacts and the optional attributes, by the names of their factors."""
        names = self.client.names
        fixed = (*names.stamped, *NEVER_ADDED, *self.references, names.item_links, "product")
        attributes = {}
        for prefix, shape in (("", self.client.case_shape), (_IN_ITEMS, self._item_shape)):
            for name, child in shape.properties.items():
                if name not in fixed and (name not in shape.required or name == CONTACTS):
                    attributes[prefix + name] = _Attribute(name, child, is_in_items=prefix == _IN_ITEMS)
        return attributes

    @cached_property
    def _flags(self) -> list[str]:
        return [factor for factor, attribute in self._attributes.items() if attribute.is_flag]

    @cached_property
    def _text_references(self) -> list[str]:
        """The references that are plain text. A Seller may refuse an unknown one, but otherwise must give it back."""
        properties = self._item_shape.properties
        return [name for name, shape in properties.items() if name in self.references and shape.type == "string"]

    @cached_property
    def _kinds(self) -> list[str]:
        """The kinds of case that the target gives."""
        return [kind for kind in self.client.standard.cases if self.client.data.cases(kind)]

    @cached_property
    def _mixes(self) -> dict[str, list[JsonObject]]:
        """The cases for each choice of ITEMS: each kind of case alone, and after one that succeeds."""
        data = self.client.data
        mixes = {kind: data.cases(kind)[:1] for kind in self._kinds}
        if data.match:
            for kind in self._kinds:
                cases = [data.match[0], data.cases(kind)[-1]]
                if kind not in ("match", "noMatch"):
                    cases.append(data.match[0])
                mixes[f"match, then {kind}"] = cases
        return mixes

    @cached_property
    def factors(self) -> Factors:
        """All that rows choose. The first value of each factor varies the request most."""
        factors = {
            ITEMS: list(self._mixes),
            MODE: [INSTANT, DEFERRABLE],
            TEXT: ["awkward", AS_GIVEN],
            NOTATION: ["unusual", AS_GIVEN],
        }
        for factor, attribute in self._attributes.items():
            factors[factor] = choices_when_present(attribute.shape)
            if not attribute.is_flag:
                factors[factor].append(AS_GIVEN)
        return factors

    # Rows

    def row_of(self, kind: str, mode: str) -> Row:
        """The row that describes the first case of a kind as it is."""
        case = self._mixes[kind][0]
        flags = {flag: str(case.get(flag, False)) for flag in self._flags}
        return dict.fromkeys(self.factors, AS_GIVEN) | flags | {ITEMS: kind, MODE: mode}

    def fullest(self, mix: str, mode: str) -> Row:
        """The row that fills every attribute, with awkward text and in the unusual notation."""
        return {name: values[0] for name, values in self.factors.items()} | {ITEMS: mix, MODE: mode}

    @cached_property
    def pairs(self) -> list[Row]:
        """Rows in which any two choices meet, beside those that meet in the target's own cases.

        A flag bears on the result, so the first rows flip the flags for a match and for no match, in each mode.
        """
        if not self._kinds:
            return []
        case_rows = [self.row_of(kind, mode) for kind in self._kinds for mode in (INSTANT, DEFERRABLE)]
        flipped = [self._with_flags_flipped(row) for row in case_rows if row[ITEMS] in ("match", "noMatch")]
        return flipped + covering(self.factors, case_rows + flipped, MAX_ROWS)

    def _with_flags_flipped(self, case_row: Row) -> Row:
        """The fullest row for the same case and mode, with each flag the other way than the case has it."""
        row = self.fullest(case_row[ITEMS], case_row[MODE])
        if row[ITEMS] == "match":
            row[NOTATION] = AS_GIVEN
        for flag in self._flags:
            row[flag] = "True" if case_row[flag] == "False" else "False"
        return row

    def sweep(self) -> list[Row]:
        """A row for each kind of text that `pairs` lacks, in every attribute at once, and one for references."""
        if not self._kinds:
            return []
        kind = self._kinds[0]
        full = self.fullest(kind, INSTANT)
        rows = []
        for text in TEXTS:
            if text in self.factors[TEXT]:
                continue
            row = full | {TEXT: text}
            if text == "long":
                # This row tries empty lists too. The request's contacts stay.
                row |= {factor: EMPTY for factor, choice in full.items() if choice == TWO and factor != CONTACTS}
            rows.append(row)
        if self._text_references:
            rows.append(self.row_of(kind, INSTANT) | {_MADE_UP_REFERENCES: SET})
        return rows

    def halves(self, row: Row) -> Iterator[Row]:
        """The rows to retry when `row` was refused, each with fewer variations.

        A Seller may refuse one variation, which would hide what it does with the others.
        """
        varied = [factor for factor in self._attributes if row.get(factor) in (SET, TWO, EMPTY)]
        if not varied:
            return
        if row.get(TEXT) == "awkward":
            yield row | {TEXT: AS_GIVEN}
        elif len(varied) > 1:
            middle = len(varied) // 2
            yield row | dict.fromkeys(varied[middle:], AS_GIVEN)
            yield row | dict.fromkeys(varied[:middle], AS_GIVEN)
        elif row[TEXT] == AS_GIVEN:
            yield row | dict.fromkeys(varied, AS_GIVEN)

    def rows_at_stake(self, row: Row) -> tuple[str, ...]:
        """The standard's conditional rows whose condition may arise only in the request for `row`."""
        return ()

    # Requests

    def ask(self, row: Row, sequence_number: int, words: Words | None = None) -> Ask:
        """The request for `row`. `words` words its made-up texts, in place of the row's kind of text.

        `sequence_number` tells the request from the run's others: it gives it a due date of its own.
        """
        case = self._joined([self._shortened(case) for case in self._cases(row)])
        items = case[self.client.names.items]
        next_text = numbered_texts(words or TEXTS[row[TEXT]])
        values = PackedValues(next_text, in_utc(self.client.due_date(0)), sequence_number)
        real_contact = next((contact for _, contact in objects_in(case.get(CONTACTS))), {})
        has_plain_text = row[TEXT] == AS_GIVEN and words is None

        for factor, attribute in self._attributes.items():
            name = attribute.name
            choice = row[factor]
            if choice == AS_GIVEN:
                continue
            if name == CONTACTS and not real_contact:
                continue  # There is nobody whose address could be borrowed.
            holders = items if attribute.is_in_items else [case]
            for holder in holders:
                if choice == EMPTY:
                    holder.setdefault(name, [])
                elif choice == TWO:
                    holder[name] = self._entries(attribute, holder.get(name, []), real_contact, values)
                elif choice != SET:
                    holder[name] = enumerated_values(attribute.shape)[choice]
                elif has_plain_text and attribute.shape.type == "string" and not attribute.is_in_items:
                    # A list that is filtered by the run's mark has entries that nobody else changes.
                    holder[name] = self.client.mark
                else:
                    holder[name] = values.full(attribute.shape)

        if _MADE_UP_REFERENCES in row:
            for item in items:
                for name in self._text_references:
                    item.setdefault(name, next_text())
        body = self._with_mode_and_due_date(case, row, self.client.due_date(sequence_number))
        return replace(self.client.ask_for(case), body=body)

    def _cases(self, row: Row) -> list[JsonObject]:
        """The cases whose items the request for `row` holds."""
        return self._mixes[row[ITEMS]]

    def _shortened(self, case: JsonObject) -> JsonObject:
        """A long case with only its first items, and those that they refer to. Each is filled, and so grows large."""
        names = self.client.names
        items = case[names.items]
        if len(items) <= _MAX_ITEMS_OF_A_CASE:
            return case
        items_by_id = {item["id"]: item for item in items}
        kept_ids = list(items_by_id)[:_MAX_ITEMS_OF_A_CASE]
        for item_id in kept_ids:  # The list grows meanwhile.
            for link in items_by_id[item_id].get(names.item_links, ()):
                if link["id"] in items_by_id and link["id"] not in kept_ids:
                    kept_ids.append(link["id"])
        return case | {names.items: [item for item in items if item["id"] in kept_ids]}

    def _joined(self, cases: list[JsonObject]) -> JsonObject:
        """A copy of the first case, with the items of them all."""
        joined = dict(copied(cases[0]))
        if len(cases) == 1:
            return joined
        names = self.client.names
        # The new ids descend, with gaps and a leading zero, so that a Seller which renumbers items is noticed.
        numbers = count(900, step=-3)
        joined[names.items] = []
        for case in cases:
            items = copied(case[names.items])
            new_ids = {item["id"]: f"0{next(numbers)}" for item in items}
            for item in items:
                for node in (item, *item.get(names.item_links, ())):
                    node["id"] = new_ids.get(node["id"], node["id"])
            joined[names.items] += items
        return joined

    def _entries(
        self, attribute: _Attribute, entries: list[Json], real_contact: JsonObject, values: PackedValues
    ) -> list[Json]:
        """A list with several entries. New contacts are modelled on its first one, or else on `real_contact`."""
        entry_shape = attribute.shape.items or Shape()
        if attribute.name != CONTACTS:
            return values.entries(entry_shape, entries, template={})
        if entries:
            real_contact = entries[0]
        elif attribute.is_in_items:
            real_contact = real_contact | {"role": self.client.names.item_role}
        return values.contacts(entry_shape, entries, real_contact)

    def _with_mode_and_due_date(self, case: JsonObject, row: Row, due: datetime) -> JsonObject:
        """The request's body, in the notation that `row` chooses."""
        names = self.client.names
        body = case | {names.instant: row[MODE] == INSTANT}
        if row[NOTATION] == AS_GIVEN:
            if row[MODE] == DEFERRABLE:
                body[names.due_date] = in_utc(due)
            return body
        # The unusual notation leaves defaults out, and dates even an instant request, with an offset and a fraction.
        for name in names.false_by_default:
            if body.get(name) is False:
                del body[name]
        local_time = due.astimezone(_UNUSUAL_ZONE).replace(microsecond=250_000)
        body[names.due_date] = local_time.isoformat(timespec="milliseconds")
        return body


def in_utc(moment: datetime) -> str:
    """A moment that is in UTC, written as a `date-time`."""
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


keep(__name__)
