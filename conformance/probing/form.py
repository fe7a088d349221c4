"""Every slot: a case with all that the contract lets it hold, and the factors that this gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.fuzz.slots import plain_value
from conformance.jsondata import ABSENT, Json, JsonObject, copied, steps, token, value_at, walk
from conformance.probing.pairs import EMPTY, SET, UNSET, Factors, Row, covering

ONE, TWO = "one entry", "two entries"
"""ONE is no value to cover: the cases themselves have it."""
_MAX_DEPTH = 8


@dataclass(frozen=True)
class Variant:
    case: JsonObject
    settings: JsonObject
    """What the request says beside the case."""


class Form:
    """Factors are named by their pointer into the case, or by the name of a setting."""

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
        self._numbers = count(10)
        self._shape = written or client.case_shape
        self._is_write = written is not None
        self._settings = {} if written else client.settings()
        self._lawful = mend or client.within_terms
        self.full = self._lawful(self._filled(self._shape, seed, own, 0))
        self._shapes = {at: shape for at, _, shape in self._shape.objects(self.full)}
        self._optional: set[str] = set()
        self._enumerated: dict[str, list[Json]] = {}
        self.factors: Factors = dict(self._factors())
        self.factors |= {name: [SET, UNSET] for name in self._settings}
        self.at_rest = self.choices_in(Variant(seed, {}))
        self.own_choices = {name for name in self._enumerated if value_at(own, name) is not ABSENT}
        self.fullest = {name: values[0] for name, values in self.factors.items()}
        # The standard or the terms may forbid what the contract allows.
        self.factors = {
            name: [each for each in values if each not in (UNSET, EMPTY) or self._can_choose(name, each)]
            for name, values in self.factors.items()
        }

    def _can_choose(self, name: str, value: str) -> bool:
        if self.at_rest.get(name) == value:
            return True
        return any(self.realised(row | {name: value}).get(name) == value for row in ({}, self.fullest))

    def realised(self, row: Row) -> Row:
        return self.choices_in(self.variant(row))

    def _filled(self, declared: Shape, value: Json, own: Json, depth: int) -> Json:
        if value is ABSENT:
            # Each text is different, so that two attributes cannot be swapped unnoticed.
            value = own if own is not ABSENT and own != [] else plain_value(declared, str(next(self._numbers)))
        shape = declared.variant_for(value)
        if shape and shape.items and isinstance(value, list):
            first = self._filled(shape.items, value[0] if value else ABSENT, value_at(own, "/0"), depth + 1)
            return [first, *value[1:]]
        if not (shape and isinstance(value, dict)):
            return value
        filled = dict(value)
        for name, child in shape.properties.items():
            given = value_at(own, token(name))
            is_open = (
                depth < _MAX_DEPTH
                and not self._is_write
                and name not in shape.read_only
                and not (child.items or child).variants
            )
            if name in value or (is_open and self._client.may_add(name, self.seed)) or given is not ABSENT:
                filled[name] = self._filled(child, value.get(name, ABSENT), given, depth + 1)
        return filled

    def _factors(self) -> Iterator[tuple[str, list[str]]]:
        for pointer, node, shape in self._shape.objects(self.full):
            if any(step.isdecimal() and step != "0" for step in steps(pointer)):
                continue
            for name in [name for name in node if name in shape.properties]:
                child, at = shape.properties[name], pointer + token(name)
                unset = [UNSET] * (name not in shape.required)
                self._optional.update([at] * len(unset))
                values = [True, False] if child.type == "boolean" else child.constraints.get("enum", [])
                if child.items:
                    yield at, [TWO, *unset, *[EMPTY] * (not child.constraints.get("minItems"))]
                elif len(values) > 1:
                    self._enumerated[at] = values
                    yield at, [str(node[name]), *unset, *(str(each) for each in values if each != node[name])]
                elif unset:
                    yield at, [SET, UNSET]

    def few_rows(self, met: list[Row], most: int) -> list[Row]:
        """For contrasting variants, whose entries hold every inner choice: so the lists come first."""
        lists = {name: values for name, values in self.factors.items() if TWO in values}
        outer = covering(lists, met, most, lambda row: self.realised(self.fullest | row))
        inner = covering({name: values for name, values in self.factors.items() if name not in lists}, met, most)
        return [
            within | around
            for within, around in zip(inner, [*outer, *[dict.fromkeys(lists, TWO)] * most], strict=False)
        ]

    def choices_in(self, variant: Variant) -> Row:
        row = {name: SET if name in variant.settings else UNSET for name in self._settings}
        for name in [name for name in self.factors if name not in row]:
            if isinstance(value_at(variant.case, name.rpartition("/")[0]), dict):
                value = value_at(variant.case, name)
                if value is ABSENT or isinstance(value, list):
                    row[name] = UNSET if value is ABSENT else (EMPTY, ONE, TWO)[min(len(value), 2)]
                else:
                    row[name] = str(value) if name in self._enumerated else SET
        return row

    def variant(self, row: Row, *, contrasting: bool = False) -> Variant:
        """What `row` does not choose stays as in the seed.

        With `contrasting`, a second entry has what the first lacks, and the reverse: twice the pairs in one request.
        """
        case = copied(self.full)
        # Inner slots first, so that a list's second entry copies a finished first one.
        for name in sorted(self.factors.keys() - self._settings.keys(), reverse=True):
            choice = row.get(name) or self.at_rest.get(name, UNSET)
            if name not in row and choice in (UNSET, EMPTY) and any(other.startswith(f"{name}/") for other in row):
                choice = ONE if TWO in self.factors[name] else SET
            if name not in row and name not in self.at_rest and name not in self._optional:
                continue
            parent, key = value_at(case, name.rpartition("/")[0]), steps(name)[-1]
            if choice == UNSET:
                del parent[key]
            elif choice in (EMPTY, ONE, TWO):
                first, *others = parent[key]
                model = self._contrast(name, first) if contrasting and isinstance(first, dict) else first
                entries = [first, *(others or [self._twin(name, model)])]
                parent[key] = entries[: (EMPTY, ONE, TWO).index(choice)]
            elif name in self._enumerated:
                parent[key] = next(each for each in self._enumerated[name] if str(each) == choice)
        settings = {name: value for name, value in self._settings.items() if row.get(name) == SET}
        return Variant(self._lawful(case), settings)

    def _contrast(self, name: str, entry: JsonObject) -> JsonObject:
        whole = value_at(self.full, f"{name}/0")
        kept = [key for key in whole if key not in entry or UNSET not in self.factors.get(f"{name}/0{token(key)}", ())]
        return {key: copied(whole[key]) for key in kept} or entry

    def _twin(self, name: str, entry: Json) -> Json:
        """Distinct from the first entry, yet likely to mean the same: codes too change their letter case."""
        twin = copied(entry)
        for pointer, node in walk(twin):
            shape = self._shapes.get(f"{name}/0{pointer}")
            for key, value in node.items() if shape and isinstance(node, dict) else ():
                child = shape.properties.get(key) if shape else None
                if child and isinstance(value, str) and not child.constraints.keys() & {"enum", "format", "pattern"}:
                    node[key] = value.swapcase()
        return twin if twin != entry else self._client.several([entry])[1]
