"""Reads a target's entry for an API whose cases are whole requests, written inline or in files of their own."""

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
    """A file that holds one case. Its errors give a JSON pointer too, since the whole file may be one line."""

    def error(self, location: Location, message: str) -> InputError:
        if location:
            message += f" (at {pointer_to(location)})"
        return super().error(location, message)


class RequestOptions(DeferralOptions):
    """The base of the entries for Qualification and Quote in a target file."""

    takes_case_files = True
    names: ClassVar[Names]
    kinds: ClassVar[tuple[str, ...]] = ("match", "noMatch")
    """The keys under which cases are given."""

    allow_writes: bool = False
    match: list[Json] = []
    no_match: list[Json] = []

    def settled(self, source: Source, location: Location, contract: Contract) -> Self:
        """A copy in which every case has been read, and checked against the contract and its product schemas."""
        cases = {}
        for kind in self.kinds:
            cases[to_snake(kind)] = [
                self._load_case(source, (*location, kind, index), entry, contract)
                for index, entry in enumerate(self.cases(kind))
            ]
        return self.model_copy(update=cases)

    def set_by_the_run(self) -> JsonObject:
        return {self.names.instant: True}

    def lets_the_run_write(self) -> bool:
        return self.allow_writes

    def leaves_work(self) -> bool:
        return self.allow_writes

    def _load_case(self, source: Source, location: Location, entry: Json, contract: Contract) -> JsonObject:
        """The case that `entry` holds or names, without what the run sets itself. So a stored date never goes stale."""
        shape = contract.operations[self.names.create].request.shape or Shape()
        if isinstance(entry, str):
            source, written = _read_case_file(source, location, entry, shape)
            location = ()
        else:
            written = with_wire_types(source, entry, location, shape)
        if not isinstance(written, dict):
            raise source.error(location, "a case is a whole request body, written here or in a file that you name.")
        unstamped = {name: value for name, value in written.items() if name not in self.names.stamped}
        request = checked(source, unstamped | self.set_by_the_run(), location, shape, closed=False)
        case = {name: request[name] for name in unstamped}
        self._check_products(source, location, case, contract)
        return case

    def _check_products(self, source: Source, location: Location, case: JsonObject, contract: Contract) -> None:
        """Raise an error for the first configuration that does not fit its product schema."""
        if contract.products is None:
            return
        for pointer, item in self.names.items_in(case):
            configuration = value_at(item, f"/product/{CONFIGURATION}")
            if not isinstance(configuration, dict):
                continue
            urn = configuration["@type"]
            contract.products.require_usable(urn)
            problems = contract.products.fit(configuration, f"{pointer}/product/{CONFIGURATION}").problems
            if problems:
                problem = problems[0]
                path = [int(step) if step.isdecimal() else step for step in steps(problem.pointer)]
                demand = "requires this attribute" if problem.kind == "required" else f"expects {problem.expected}"
                raise source.error((*location, *path), f"the product schema {urn} {demand}.")


def _read_case_file(target: Source, location: Location, name: str, shape: Shape) -> tuple[Source, Json]:
    """The file, for errors to point into, and the case in it."""
    path = target.path.parent / name
    try:
        text = read_text(path)
    except (InputError, ValueError) as error:
        raise target.error(location, f"{error} Paths are relative to the target file.") from None
    source = _CaseFile(path, expand_variables=False)
    # JSON keeps its own types, as the Buyer's software would send it. YAML is given the contract's types.
    with suppress(NotJsonError):
        return source, parse(text.encode())
    return source, with_wire_types(source, source.data, (), shape)
