"""Loading a target file as a `Target`. Every mistake is reported with its line, before anything is sent."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from pydantic import ValidationError

from conformance.catalogue import Standard, standard, standard_ids
from conformance.contract.load import load_shape
from conformance.contract.model import Contract, Shape
from conformance.contract.products import load_products
from conformance.contract.sources import contract_for
from conformance.contract.validate import json_schema
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject
from conformance.target.access import check_access, check_no_blanks, resolve_files
from conformance.target.cases import case_shape, checked
from conformance.target.model import Target
from conformance.target.sections import Location, Section, Terms, as_list, entry_model, every_term, schema_terms
from conformance.target.source import Source
from conformance.target.urls import url_problem, without_base_path

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class TargetFile:
    """A loaded target, with the path of its file, to which the paths within it are relative."""

    path: Path
    target: Target

    def contract(self, wanted: Standard, spec: Path | None = None) -> Contract:
        """The standard's contract, with this target's agreed types and product schemas."""
        contract = agreed_contract(wanted, self.target.terms_for(wanted), self.path, spec, self.target.interface)
        if not self.target.product_schemas:
            return contract
        return replace(contract, products=load_products(*self.target.product_schemas))

    def portable_terms(self, wanted: Standard) -> JsonObject:
        """The terms with every schema written out, so that they mean the same away from this file."""
        terms = self.target.terms_for(wanted)
        shapes = _extra_shapes(terms, self.path)
        portable = terms.given()
        for key, types in terms.extra_types().items():
            portable[key] = {name: json_schema(shapes[name]) for name in types}
        return portable


def _extra_shapes(terms: Terms, beside: Path) -> dict[str, Shape]:
    """The agreed types by name. A schema that is given as a path is relative to the file `beside`."""
    shapes = {}
    for types in terms.extra_types().values():
        for name, schema in types.items():
            schema_or_file = beside.parent / schema if isinstance(schema, str) else schema
            shapes[name] = load_shape(schema_or_file, beside)
    return shapes


def agreed_contract(
    wanted: Standard, terms: Terms, beside: Path, spec: Path | None = None, interface: str = "sonata"
) -> Contract:
    """The standard's contract, with the extra types that the parties agreed on."""
    return contract_for(wanted, spec, interface, _extra_shapes(terms, beside))


def load_target(path: Path, url: str | None = None) -> TargetFile:
    """Read and check a target file. `url` replaces the file's own. Raises `InputError` for the first mistake."""
    source = Source(path)
    if not isinstance(source.data, dict):
        raise source.error((), "a target file is a mapping with at least `url`. `lso-conformance init URL` writes one.")
    check_no_blanks(source)
    data = _without_blanks(source.data)

    # Each step changes `data` in place. It passes over a value of the wrong type, which the model then reports.
    _resolve_standards(source, data)
    _resolve_url(source, data, url)
    _resolve_terms(source, data, ())
    resolve_files(source, data)
    _resolve_product_schemas(source, data)
    _resolve_entries(source, data)
    target_file = TargetFile(path, _validated(source, Target, data))

    check_access(source, data)
    _check_waivers(source, target_file.target)
    _resolve_cases(source, target_file)
    return target_file


def load_terms(path: Path) -> Terms:
    """The `agreed:` part of a file, for the commands that need no target."""
    source = Source(path, expand_variables=False)
    if not isinstance(source.data, dict) or not isinstance(source.data.get("agreed"), dict):
        raise source.error((), "expected an `agreed:` mapping at the top of the file.")
    data = _without_blanks(source.data)
    _resolve_terms(source, data, ())
    return Terms.model_validate(data["agreed"])


def _validated(source: Source, model: type[S], data: Json, location: Location = ()) -> S:
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        raise source.explain(failure, model, location) from None


def _without_blanks(mapping: JsonObject) -> JsonObject:
    """A copy without the keys that have nothing after them. One that names a standard or a type stays, as `{}`."""
    kept = {}
    for key, value in mapping.items():
        if isinstance(value, dict):
            if key == "standards" or key in schema_terms():
                value = {name: {} if child is None else child for name, child in value.items()}
            kept[key] = _without_blanks(value)
        elif value is not None:
            kept[key] = value
    return kept


def _entries_in(data: JsonObject) -> JsonObject:
    """The `standards` mapping itself, or an empty one when it is missing or of the wrong type."""
    entries = data.get("standards")
    return entries if isinstance(entries, dict) else {}


def _resolve_standards(source: Source, data: JsonObject) -> None:
    """Turn a list of standards into a mapping, and check the keys, terms and base path of each entry."""
    listed = data.get("standards")
    if isinstance(listed, list) and all(isinstance(name, str) for name in listed):
        data["standards"] = {name: {} for name in listed}
    entries = _entries_in(data)
    source.check_keys(entries, ("standards",), standard_ids())
    for name, entry in entries.items():
        if not isinstance(entry, dict):
            continue
        named = standard(name)
        source.check_keys(entry, ("standards", name), [*named.cases, *named.options, "basePath", "agreed"])
        _resolve_terms(source, entry, ("standards", name))
        if not re.fullmatch(r"[^\s?#:]*", str(entry.get("basePath", ""))):
            raise source.error(("standards", name, "basePath"), "must be a path, such as /v1/partner.")


def _resolve_entries(source: Source, data: JsonObject) -> None:
    """Replace each standard's entry with an instance of its API's own model."""
    entries = _entries_in(data)
    for name, entry in entries.items():
        entries[name] = _validated(source, entry_model(standard(name)), entry, ("standards", name))
        for location, problem in entries[name].mistakes():
            raise source.error(("standards", name, *location), problem)


def _resolve_product_schemas(source: Source, data: JsonObject) -> None:
    """Make the paths in `productSchemas` absolute, and check that they load."""
    names = as_list(data.get("productSchemas", []))
    if not isinstance(names, list) or not all(_is_file_name(name) for name in names):
        raise source.error(("productSchemas",), "must be a list of files or folders.")
    data["productSchemas"] = [(source.path.parent / name).absolute() for name in names]
    try:
        load_products(*data["productSchemas"])
    except (InputError, OSError) as error:
        raise source.error(("productSchemas",), f"{error} Paths are relative to the target file.") from None


def _is_file_name(name: Json) -> bool:
    return isinstance(name, str) and name != "" and "\0" not in name


def _resolve_url(source: Source, data: JsonObject, override: str | None) -> None:
    """Check `url`, and take off any base path that was pasted with it. It also gives `interface` and `name`."""
    url = override or data.get("url")
    if not isinstance(url, str):
        return
    url = url.strip()
    if problem := url_problem(url):
        if override:
            raise InputError(f"--url {problem}")
        raise source.error(("url",), problem)

    root, interface = without_base_path(url)
    if interface:
        data.setdefault("interface", interface)
        if data["interface"] != interface:
            raise source.error(("interface",), f"the URL's base path is {interface}'s. Change one of the two.")
    for entry in _entries_in(data).values():
        if not isinstance(entry, dict):
            continue
        base_path = str(entry.get("basePath", "")).strip("/")
        if base_path and urlsplit(root).path.endswith(f"/{base_path}"):
            root = root.removesuffix(f"/{base_path}")
    data["url"] = root
    data.setdefault("name", urlsplit(url).netloc)


def _resolve_terms(source: Source, holder: JsonObject, location: Location) -> None:
    """Replace the `agreed` mapping of the file, or of one entry, with `Terms`."""
    agreed = holder.get("agreed")
    if not isinstance(agreed, dict):
        return
    for key in agreed.keys() & schema_terms():
        agreed[key] = source.typed(agreed[key], (*location, "agreed", key))
    holder["agreed"] = _validated(source, every_term(), agreed, (*location, "agreed"))


def _check_waivers(source: Source, target: Target) -> None:
    for index, waiver in enumerate(target.waivers):
        if waiver.standard is None and len(target.standards) != 1:
            raise source.error(("waivers", index), "name the waived row's `standard`.")
        standard_id = waiver.standard or next(iter(target.standards))
        try:
            standard(standard_id).row(waiver.row)
        except InputError as error:
            raise source.error(("waivers", index), str(error)) from None


def _resolve_cases(source: Source, target_file: TargetFile) -> None:
    """Check every case against its contract, and give its values the contract's types."""
    entries = target_file.target.standards
    for name, entry in entries.items():
        named = standard(name)
        contract = target_file.contract(named)
        entry = entry.settled(source, ("standards", name), contract)
        entries[name] = entry
        shape = case_shape(named, contract)
        closed = named.closed or named.case_location == "query"
        for kind in named.cases:
            cases = entry.cases(kind)
            for index, case in enumerate(cases):
                # What the run will add is checked with the case, but is not kept in it.
                as_sent = case | entry.set_by_the_run()
                typed = checked(source, as_sent, ("standards", name, kind, index), shape, closed=closed)
                cases[index] = {key: typed[key] for key in case}
