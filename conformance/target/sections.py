"""The parts of a target file whose keys come from the APIs: the agreed terms, and a standard's entry."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model, model_validator
from pydantic.alias_generators import to_camel, to_snake

from conformance.catalogue import Standard, distinct_apis, standards
from conformance.jsondata import Json, JsonObject

if TYPE_CHECKING:
    from conformance.contract.model import Contract
    from conformance.target.source import Source

Location = tuple[str | int, ...]
"""The keys and list indexes that lead to a value in a file."""
T = TypeVar("T", bound="Terms")

_TERMS_DESCRIPTION = "What the parties settled at onboarding. A term that is given is checked on the wire."
"""For the published schema, whose readers write target files and not extensions."""


class Section(BaseModel):
    """A mapping in a target file. Its keys are the fields' names in camel case, and any other key is refused."""

    model_config = ConfigDict(
        alias_generator=to_camel, extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False
    )


def as_list(value: Json) -> Json:
    """Let a single string stand for a list of one."""
    return [value] if isinstance(value, str) else value


def _as_mapping(value: Json) -> Json:
    """Let names alone stand for a mapping of each name to an empty schema."""
    names = as_list(value)
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return {name: {} for name in names}
    return value


_SCHEMAS = BeforeValidator(_as_mapping, json_schema_input_type=dict[str, JsonObject | str] | list[str])
TypeSchemas = Annotated[dict[str, JsonObject | str], _SCHEMAS]
"""A term that adds types to the contract's families, each with its JSON Schema or the path of one."""


class Terms(Section):
    """What the parties settled at onboarding: the `agreed:` mapping of a target file.

    An API declares its terms in its `options.py`, in a subclass named `Agreed`:

        class Agreed(Terms):
            currency: str | None = None

    A target file can then say `agreed: {currency: EUR}`, and a rule reads the term from its view:

        currency = book.call.terms.of(Agreed).currency
    """

    # One `agreed:` serves every standard. So making or validating a plain `Terms` gives an `every_term()` instead.
    def __new__(cls, **terms: Json) -> Self:
        model = every_term() if cls is Terms else cls
        return object.__new__(model)  # type: ignore[return-value]

    @model_validator(mode="wrap")
    @classmethod
    def _take_every_term(cls, data: Json, validate: Callable[[Json], Self]) -> "Terms":
        if cls is Terms and not isinstance(data, Terms):
            return every_term().model_validate(data)
        return validate(data)

    def of(self, kind: type[T]) -> T:
        """The same terms, typed as one API declares them."""
        return cast(T, self)

    def given(self) -> JsonObject:
        """The terms that differ from their defaults, under the keys that a target file has for them."""
        return self.model_dump(by_alias=True, exclude_defaults=True)

    def extra_types(self) -> dict[str, dict[str, JsonObject | str]]:
        """For each given term that adds types to the contract, the types' names with their schemas."""
        return {key: types for key, types in self.given().items() if key in schema_terms()}


def every_term() -> type[Terms]:
    """The subclass of `Terms` that has the terms of every API, an extension's too."""
    return _terms_of(tuple(distinct_apis()))


@cache
def _terms_of(apis: tuple[Standard, ...]) -> type[Terms]:
    fields: dict[str, Any] = {}
    for api in apis:
        declared = getattr(api.part("options"), "Agreed", Terms)
        for name, field in declared.model_fields.items():
            fields[name] = (field.annotation, field)
    return create_model("Terms", __base__=Terms, __doc__=_TERMS_DESCRIPTION, **fields)


def schema_terms() -> list[str]:
    """The keys under `agreed:` that hold schemas."""
    return [to_camel(name) for name, field in every_term().model_fields.items() if _SCHEMAS in field.metadata]


class StandardData(Section):
    """One standard's entry under `standards:` in a target file: its cases and its options.

    An API declares its options in its `options.py`, in a subclass named `Options`, and names them under `options` in
    its catalogue. Each kind of case in the catalogue gets a field by itself.

        class Options(StandardData):
            longest_loan: int = 28

    The entry can then say `longestLoan: 14`, and a scenario reads `seller.data.longest_loan`.
    """

    takes_case_files: ClassVar[bool] = False
    """Whether a path may stand in the place of a case."""

    base_path: str | None = None
    agreed: Terms = Field(default_factory=Terms)

    def cases(self, kind: str) -> list[JsonObject]:
        """The cases of one kind, which is named as in the target file."""
        cases: list[JsonObject] = getattr(self, to_snake(kind))
        return cases

    def set_by_the_run(self) -> dict[str, object]:
        """The attributes that a run adds to each case. A case need not have them, even if the contract does."""
        return {}

    def why_needless(self, kind: str) -> str:
        """Why this Seller can have no case of that kind. Empty when it can."""
        return ""

    def settled(self, source: "Source", location: Location, contract: "Contract") -> "StandardData":
        """The entry, completed with whatever takes the file or the contract. A mistake raises `source.error`."""
        return self

    def lets_the_run_write(self) -> bool:
        """Whether scenarios make things at the Seller, and read them back."""
        return False

    def leaves_work(self) -> bool:
        """Whether a run may write to the Seller or have it defer work, so that its scenarios depend on each other."""
        return self.lets_the_run_write()

    def claims(self) -> set[object]:
        """What a run holds on this machine, such as a port. Targets that claim the same run one after another."""
        return set()

    def mistakes(self) -> Iterator[tuple[Location, str]]:
        """Each mistake that the types do not catch, as its location within the entry and a message."""
        return iter(())

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """A scenario for every standard may ask for a key that only another API has, and gets its default."""
            if not name.startswith("_"):
                for api in distinct_apis():
                    fields = entry_model(api).model_fields
                    if name in fields:
                        return fields[name].get_default(call_default_factory=True)
            return super().__getattr__(name)


@cache
def entry_model(standard: Standard) -> type[StandardData]:
    """The API's `Options`, with a list for each kind of case that it does not declare itself."""
    declared: type[StandardData] = getattr(standard.part("options"), "Options", StandardData)
    added_fields: dict[str, Any] = {}
    for kind in standard.cases:
        name = to_snake(kind)
        if name not in declared.model_fields:
            added_fields[name] = (list[JsonObject], [])
    if not added_fields:
        return declared
    return create_model(declared.__name__, __base__=declared, **added_fields)


def case_fields() -> dict[str, str]:
    """Each kind of case, with its name as a fixture."""
    return {kind: to_snake(kind) for standard in standards() for kind in standard.cases}
