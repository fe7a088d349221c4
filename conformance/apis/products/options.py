"""The entry of an API whose cases are whole requests, inline or in files."""

from contextlib import suppress
from typing import ClassVar, Self

from pydantic.alias_generators import to_snake

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.products.names import CONFIGURATION, Names
from conformance.contract.model import Contract, Shape
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject, NotJsonError, parse, pointer_to, steps, value_at
from conformance.target.cases import checked, with_wire_types
from conformance.target.sections import Location
from conformance.target.source import Source


class _CaseFile(Source):
    def error(self, location: Location, message: str) -> InputError:
        return super().error(location, message + f" (at {pointer_to(location)})" * bool(location))


class RequestOptions(DeferralOptions):
    takes_case_files = True
    names: ClassVar[Names]
    kinds: ClassVar[tuple[str, ...]] = ("match", "noMatch")

    allow_writes: bool = False
    match: list[Json] = []
    no_match: list[Json] = []

    def settled(self, source: Source, location: Location, contract: Contract) -> Self:
        cases = {
            to_snake(kind): [
                self._loaded(source, (*location, kind, index), case, contract)
                for index, case in enumerate(self.cases(kind))
            ]
            for kind in self.kinds
        }
        return self.model_copy(update=cases)

    def set_by_the_run(self) -> JsonObject:
        return {self.names.instant: True}

    def _loaded(self, source: Source, location: Location, given: Json, contract: Contract) -> JsonObject:
        shape = contract.operations[self.names.create].request.shape or Shape()
        if isinstance(given, str):
            source, case = _read(source, location, given, shape)
            location = ()
        else:
            case = with_wire_types(source, given, location, shape)
        if not isinstance(case, dict):
            raise source.error(location, "a case is a whole request body, written here or in a file that you name.")
        lasting = {name: value for name, value in case.items() if name not in self.names.stamped}
        whole = checked(source, lasting | self.set_by_the_run(), location, shape, closed=False)
        lasting = {name: whole[name] for name in lasting}
        self._check_products(source, location, lasting, contract)
        return lasting

    def _check_products(self, source: Source, location: Location, case: JsonObject, contract: Contract) -> None:
        for at, item in self.names.items_in(case):
            configuration = value_at(item, f"/product/{CONFIGURATION}")
            if contract.products is None or not isinstance(configuration, dict):
                continue
            urn = configuration["@type"]
            contract.products.require_usable(urn)
            for problem in contract.products.fit(configuration, f"{at}/product/{CONFIGURATION}").problems:
                path = (int(step) if step.isdecimal() else step for step in steps(problem.pointer))
                wants = "requires this attribute" if problem.kind == "required" else f"expects {problem.expected}"
                raise source.error((*location, *path), f"the product schema {urn} {wants}.")

    def lets_the_run_write(self) -> bool:
        return self.allow_writes


def _read(target: Source, location: Location, name: str, shape: Shape) -> tuple[Source, Json]:
    path = target.path.parent / name
    try:
        text = read_text(path)
    except (InputError, ValueError) as error:
        raise target.error(location, f"{error} Paths are relative to the target file.") from None
    source = _CaseFile(path, expand_variables=False)
    # JSON is sent as it is typed, as the Buyer's own software would send it.
    with suppress(NotJsonError):
        return source, parse(text.encode())
    return source, with_wire_types(source, source.data, (), shape)
