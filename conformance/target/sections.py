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
T = TypeVar("T", bound="Terms")


class Section(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False
    )


def as_list(value: Json) -> Json:
    return [value] if isinstance(value, str) else value


def _as_mapping(value: Json) -> Json:
    names = as_list(value)
    return {name: {} for name in names} if isinstance(names, list) and all(isinstance(n, str) for n in names) else value


_SCHEMAS = BeforeValidator(_as_mapping, json_schema_input_type=dict[str, JsonObject | str] | list[str])
TypeSchemas = Annotated[dict[str, JsonObject | str], _SCHEMAS]
"""A term that adds types to the contract's families, each with its JSON Schema or the path of one."""


class Terms(Section):
    """What the parties settled at onboarding. A term that is given is checked on the wire."""

    # An API declares its terms in a subclass. One `agreed:` serves every standard, so `Terms` itself takes them all.
    def __new__(cls, **terms: Json) -> Self:
        return object.__new__(every_term() if cls is Terms else cls)  # type: ignore[return-value]

    @model_validator(mode="wrap")
    @classmethod
    def _take_every_term(cls, data: Json, validate: Callable[[Json], Self]) -> "Terms":
        return every_term().model_validate(data) if cls is Terms and not isinstance(data, Terms) else validate(data)

    def of(self, kind: type[T]) -> T:
        """The same terms, typed as one API declares them."""
        return cast(T, self)

    def given(self) -> JsonObject:
        return self.model_dump(by_alias=True, exclude_defaults=True)

    def extra_types(self) -> dict[str, dict[str, JsonObject | str]]:
        """By the key that gives them."""
        return {key: types for key, types in self.given().items() if key in schema_terms()}


def every_term() -> type[Terms]:
    return _joined(tuple(distinct_apis()))


@cache
def _joined(apis: tuple[Standard, ...]) -> type[Terms]:
    declared = [getattr(each.part("options"), "Agreed", Terms) for each in apis]
    fields: dict[str, Any] = {
        name: (field.annotation, field) for terms in declared for name, field in terms.model_fields.items()
    }
    return create_model("Terms", __base__=Terms, __doc__=Terms.__doc__, **fields)


def schema_terms() -> list[str]:
    """The keys under `agreed:` that hold schemas."""
    return [to_camel(name) for name, field in every_term().model_fields.items() if _SCHEMAS in field.metadata]


class StandardData(Section):
    """A standard's entry. An API declares its cases and options in a subclass."""

    takes_case_files: ClassVar[bool] = False
    """Whether a path may stand in the place of a case."""

    base_path: str | None = None
    agreed: Terms = Field(default_factory=Terms)

    def cases(self, kind: str) -> list[JsonObject]:
        cases: list[JsonObject] = getattr(self, to_snake(kind))
        return cases

    def set_by_the_run(self) -> dict[str, object]:
        """What a case need not say, although the contract may require it."""
        return {}

    def why_needless(self, kind: str) -> str:
        """Why this Seller can have no case of that kind. Empty when it can."""
        return ""

    def settled(self, source: "Source", location: Location, contract: "Contract") -> "StandardData":
        """The entry with whatever needs the file or the contract resolved. It raises `source.error`."""
        return self

    def lets_the_run_write(self) -> bool:
        """Whether scenarios make things at the Seller, and read them back."""
        return False

    def claims(self) -> set[object]:
        """What a run holds on this machine, such as a port. Targets that claim the same take turns."""
        return set()

    def mistakes(self) -> Iterator[tuple[Location, str]]:
        """What is wrong beyond the types, and where within the entry."""
        return iter(())

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """A scenario for every standard may ask for a key that only another API has, and gets its default."""
            for other in () if name.startswith("_") else map(entry_model, distinct_apis()):
                if name in other.model_fields:
                    return other.model_fields[name].get_default(call_default_factory=True)
            return super().__getattr__(name)


@cache
def entry_model(standard: Standard) -> type[StandardData]:
    """The API's `Options`, with a list for each kind of case that it does not declare itself."""
    declared: type[StandardData] = getattr(standard.part("options"), "Options", StandardData)
    lacking: dict[str, Any] = {
        to_snake(kind): (list[JsonObject], []) for kind in standard.cases if to_snake(kind) not in declared.model_fields
    }
    return create_model(declared.__name__, __base__=declared, **lacking) if lacking else declared


def case_fields() -> dict[str, str]:
    """Each kind of case, with its name as a fixture."""
    return {kind: to_snake(kind) for each in standards() for kind in each.cases}
