"""Filling a case with all that the contract lets it hold, and making variants of it from rows of a covering array."""

from collections.abc import Callable
from dataclasses import dataclass

from conformance.aliases import keep
from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.fuzz.filling import Filler
from conformance.fuzz.texts import numbered_texts
from conformance.jsondata import ABSENT, Json, JsonObject, copied, steps, token, value_at, walk
from conformance.probing.factors import ONE, TWO, choices_when_present, enumerated_values
from conformance.probing.pairs import EMPTY, SET, UNSET, Factors, Row, covering

_MAX_DEPTH = 8
_LIST_LENGTHS = (EMPTY, ONE, TWO)
"""The choices for a list, each at the index that is its number of entries."""
_FIXED_SPELLING = {"enum", "format", "pattern"}
"""Constraints under which a text may not change its letter case."""


@dataclass(frozen=True)
class Variant:
    """What one generated request holds."""

    case: JsonObject
    settings: JsonObject
    """What the request says beside the case."""


class Form:
    """A seed case with every attribute filled in, and the factors by which its variants differ.

    A factor is named by its pointer into the case, or by the name of one of the client's settings.

    Example:
        form = Form(client, seed, own={})
        cases = [form.variant(row).case for row in covering(form.factors)]
    """

    seed: JsonObject
    full: JsonObject
    """The seed, with all that it may hold."""
    factors: Factors
    seed_choices: Row
    """The row that describes the seed as it is."""
    fullest: Row
    """The row that leaves nothing out."""
    own_choices: set[str]
    """The enumerated factors for which the Seller itself gave a value."""

    def __init__(
        self,
        client: ApiClient,
        seed: JsonObject,
        own: JsonObject,
        written: Shape | None = None,
        mend: Callable[[JsonObject], JsonObject] | None = None,
    ) -> None:
        """`own` has values that the Seller itself gave, which have the best chance of keeping the seed's outcome.

        `written` is the shape of a write, in place of a case. A write gets no made-up value, only those in `own`.
        `mend` keeps it lawful where the contract allows too much.
        """
        self.seed = seed
        self._client = client
        self._is_write = written is not None
        self._settings = {} if written else client.settings()
        self._make_lawful = mend or client.within_terms

        shape = written or client.case_shape
        filler = Filler(self._attributes_to_add, text=numbered_texts(), entries=1, starts_minimal=True)
        self.full = self._make_lawful(filler.fill(shape, seed, known=own))

        self._shapes: dict[str, Shape] = {}
        self._optional: set[str] = set()
        self._enumerated: dict[str, dict[str, Json]] = {}
        self.factors = {}
        for pointer, node, object_shape in shape.objects(self.full):
            self._shapes[pointer] = object_shape
            if not _is_in_a_later_entry(pointer):
                self._add_factors(pointer, node, object_shape)
        self.factors |= {name: [SET, UNSET] for name in self._settings}

        self.seed_choices = self.choices_in(Variant(seed, {}))
        self.own_choices = {name for name in self._enumerated if value_at(own, name) is not ABSENT}
        self.fullest = {name: choices[0] for name, choices in self.factors.items()}
        self.factors = {name: self._lawful_choices(name) for name in self.factors}

    # Finding the factors

    def _attributes_to_add(self, shape: Shape, depth: int) -> list[str]:
        """The attributes that get a made-up value. One with variants does not, since no `@type` was agreed for it."""
        if self._is_write or depth >= _MAX_DEPTH:
            return []
        names = []
        for name, child in shape.properties.items():
            has_variants = bool((child.items or child).variants)
            if name not in shape.read_only and not has_variants and self._client.may_add(name, self.seed):
                names.append(name)
        return names

    def _add_factors(self, pointer: str, node: JsonObject, shape: Shape) -> None:
        """Make a factor of each attribute of `node` that can vary. Its first choice leaves nothing out."""
        for attribute, value in node.items():
            if attribute not in shape.properties:
                continue
            child = shape.properties[attribute]
            name = pointer + token(attribute)
            first, *others = choices_when_present(child)
            if others:
                self._enumerated[name] = enumerated_values(child)
                first = str(value)
                others = [choice for choice in self._enumerated[name] if choice != first]

            choices = [first]
            if attribute not in shape.required:
                self._optional.add(name)
                choices.append(UNSET)
            choices += others
            if child.items and not child.constraints.get("minItems"):
                choices.append(EMPTY)
            if choices != [SET]:
                self.factors[name] = choices

    def _lawful_choices(self, name: str) -> list[str]:
        """A factor's choices, without the omissions that the contract allows but the standard or the terms forbid."""
        return [choice for choice in self.factors[name] if choice not in (UNSET, EMPTY) or self._can_be(name, choice)]

    def _can_be(self, name: str, choice: str) -> bool:
        if self.seed_choices.get(name) == choice:
            return True
        return any(self.realised(row | {name: choice}).get(name) == choice for row in ({}, self.fullest))

    # Rows

    def realised(self, row: Row) -> Row:
        """The choices that the variant for `row` really has, once it is made lawful."""
        return self.choices_in(self.variant(row))

    def choices_in(self, variant: Variant) -> Row:
        """The row that describes `variant`. It has no choice for a factor whose parent is absent."""
        row = {name: SET if name in variant.settings else UNSET for name in self._settings}
        for name in self.factors:
            if name not in self._settings and isinstance(_parent_of(variant.case, name), dict):
                row[name] = self._choice_for(name, value_at(variant.case, name))
        return row

    def _choice_for(self, name: str, value: Json) -> str:
        if value is ABSENT:
            return UNSET
        if isinstance(value, list):
            return _LIST_LENGTHS[min(len(value), 2)]
        return str(value) if name in self._enumerated else SET

    def few_rows(self, met: list[Row], most: int) -> list[Row]:
        """At most `most` rows for contrasting variants, aimed at the pairs that the rows in `met` lack.

        The two entries of a contrasting list hold every choice within it, so the lists' own choices are covered first.
        """
        lists = {name: choices for name, choices in self.factors.items() if TWO in choices}
        others = {name: choices for name, choices in self.factors.items() if name not in lists}
        list_rows = covering(lists, met, most, lambda row: self.realised(self.fullest | row))
        rows = []
        for index, row in enumerate(covering(others, met, most)):
            list_choices = list_rows[index] if index < len(list_rows) else dict.fromkeys(lists, TWO)
            rows.append(row | list_choices)
        return rows

    # Variants

    def variant(self, row: Row, *, contrasting: bool = False) -> Variant:
        """The case and the settings that `row` chooses. What it does not choose stays as in the seed.

        With `contrasting`, a second entry has what the first lacks, and the reverse: twice the pairs in one request.
        """
        case = copied(self.full)
        # Inner factors first, so that a list's second entry copies a finished first one.
        for name in sorted(self.factors.keys() - self._settings.keys(), reverse=True):
            choice = row.get(name) or self._default_choice(name, row)
            if choice is None:
                continue
            parent = _parent_of(case, name)
            attribute = steps(name)[-1]
            if choice == UNSET:
                del parent[attribute]
            elif choice in _LIST_LENGTHS:
                entries = self._two_entries(name, parent[attribute], contrasting)
                parent[attribute] = entries[: _LIST_LENGTHS.index(choice)]
            elif name in self._enumerated:
                parent[attribute] = self._enumerated[name][choice]
        settings = {name: value for name, value in self._settings.items() if row.get(name) == SET}
        return Variant(self._make_lawful(case), settings)

    def _default_choice(self, name: str, row: Row) -> str | None:
        """The choice for a factor that `row` lacks. None leaves a required attribute as the full case has it."""
        if name not in self.seed_choices and name not in self._optional:
            return None
        choice = self.seed_choices.get(name, UNSET)
        if choice in (UNSET, EMPTY) and any(other.startswith(f"{name}/") for other in row):
            # The row chooses something within this attribute, so it must be there.
            return ONE if TWO in self.factors[name] else SET
        return choice

    def _two_entries(self, name: str, entries: list[Json], contrasting: bool) -> list[Json]:
        """The first two entries of the list `name`. A missing second one is derived from the first."""
        if len(entries) > 1:
            return entries[:2]
        first = entries[0]
        second = self._opposite_entry(name, first) if contrasting and isinstance(first, dict) else first
        return [first, self._respelt_entry(name, second)]

    def _opposite_entry(self, name: str, entry: JsonObject) -> JsonObject:
        """An entry with the optional attributes that `entry` lacks, and without those that it has."""
        opposite = {}
        for attribute, value in value_at(self.full, f"{name}/0").items():
            is_optional = UNSET in self.factors.get(f"{name}/0{token(attribute)}", ())
            if attribute not in entry or not is_optional:
                opposite[attribute] = copied(value)
        return opposite or entry

    def _respelt_entry(self, name: str, entry: Json) -> Json:
        """An entry that differs from `entry`, yet likely means the same: texts and codes swap their letter case."""
        respelt = copied(entry)
        for pointer, node in walk(respelt):
            shape = self._shapes.get(f"{name}/0{pointer}")
            if shape is None or not isinstance(node, dict):
                continue
            for attribute, value in node.items():
                child = shape.properties.get(attribute)
                if child and isinstance(value, str) and _FIXED_SPELLING.isdisjoint(child.constraints):
                    node[attribute] = value.swapcase()
        if respelt == entry:
            return self._client.several([entry])[1]
        return respelt


def _parent_of(case: JsonObject, pointer: str) -> Json:
    return value_at(case, pointer.rpartition("/")[0])


def _is_in_a_later_entry(pointer: str) -> bool:
    """Whether `pointer` leads through an entry of a list other than the first."""
    return any(step.isdecimal() and step != "0" for step in steps(pointer))


keep(__name__)
