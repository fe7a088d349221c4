"""A target file to a checked `Target`. Every mistake is reported with its line, before anything is sent."""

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
from conformance.target.access import check_access, check_no_blanks, settle_files
from conformance.target.cases import case_shape, checked
from conformance.target.model import Target
from conformance.target.sections import Location, Section, Terms, entry_model, every_term, schema_terms
from conformance.target.source import Source
from conformance.target.urls import url_problem, without_base_path

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class TargetFile:
    path: Path
    target: Target

    def contract(self, wanted: Standard, spec: Path | None = None) -> Contract:
        contract = agreed_contract(wanted, self.target.terms_for(wanted), self.path, spec, self.target.interface)
        schemas = self.target.product_schemas
        return replace(contract, products=load_products(*schemas)) if schemas else contract

    def portable_terms(self, wanted: Standard) -> JsonObject:
        """The terms with every schema written out, so that they mean the same away from this file."""
        terms = self.target.terms_for(wanted)
        shapes = _extra_types(terms, self.path)
        return terms.given() | {
            key: {name: json_schema(shapes[name]) for name in types} for key, types in terms.extra_types().items()
        }


def _extra_types(terms: Terms, beside: Path) -> dict[str, Shape]:
    return {
        name: load_shape(beside.parent / schema if isinstance(schema, str) else schema, beside)
        for types in terms.extra_types().values()
        for name, schema in types.items()
    }


def agreed_contract(
    wanted: Standard, terms: Terms, beside: Path, spec: Path | None = None, interface: str = "sonata"
) -> Contract:
    """The standard's contract, with the extra types that the parties agreed on."""
    return contract_for(wanted, spec, interface, _extra_types(terms, beside))


def load_target(path: Path, url: str | None = None) -> TargetFile:
    source = Source(path)
    if not isinstance(source.data, dict):
        raise source.error((), "a target file is a mapping with at least `url`. `lso-conformance init URL` writes one.")
    check_no_blanks(source)
    data = _without_blanks(source.data)
    _settle_standards(source, data)
    _settle_url(source, data, url)
    _settle_terms(source, data, ())
    settle_files(source, data)
    _settle_product_schemas(source, data)
    _settle_entries(source, data)
    loaded = TargetFile(path, _validated(source, Target, data))
    check_access(source, data)
    _check_waivers(source, loaded.target)
    _settle_cases(source, loaded)
    return loaded


def load_terms(path: Path) -> Terms:
    """The `agreed:` part of a file, for the commands that need no target."""
    source = Source(path, expand_variables=False)
    if not isinstance(source.data, dict) or not isinstance(source.data.get("agreed"), dict):
        raise source.error((), "expected an `agreed:` mapping at the top of the file.")
    data = _without_blanks(source.data)
    _settle_terms(source, data, ())
    return Terms.model_validate(data["agreed"])


def _validated(source: Source, model: type[S], data: Json, location: Location = ()) -> S:
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        raise source.explain(failure, model, location) from None


def _without_blanks(mapping: JsonObject) -> JsonObject:
    """A key with nothing after it counts as left out, unless it names a standard or a type."""
    kept = {}
    for key, value in mapping.items():
        if key in ("standards", *schema_terms()) and isinstance(value, dict):
            value = {name: {} if child is None else child for name, child in value.items()}
        if value is not None:
            kept[key] = _without_blanks(value) if isinstance(value, dict) else value
    return kept


def _settle_standards(source: Source, data: JsonObject) -> None:
    listed = data.get("standards", {})
    if isinstance(listed, list) and all(isinstance(name, str) for name in listed):
        listed = data["standards"] = {name: {} for name in listed}
    if not isinstance(listed, dict):
        return
    source.check_keys(listed, ("standards",), standard_ids())
    for name, entry in listed.items():
        if isinstance(entry, dict):
            known = standard(name)
            source.check_keys(entry, ("standards", name), [*known.cases, *known.options, "basePath", "agreed"])
            _settle_terms(source, entry, ("standards", name))
            if not re.fullmatch(r"[^\s?#:]*", str(entry.get("basePath", ""))):
                raise source.error(("standards", name, "basePath"), "must be a path, such as /v1/partner.")


def _settle_entries(source: Source, data: JsonObject) -> None:
    entries = data["standards"] if isinstance(data.get("standards"), dict) else {}
    for name, entry in entries.items():
        entries[name] = _validated(source, entry_model(standard(name)), entry, ("standards", name))
        for location, problem in entries[name].mistakes():
            raise source.error(("standards", name, *location), problem)


def _settle_product_schemas(source: Source, data: JsonObject) -> None:
    given = data.get("productSchemas", [])
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list) or not all(isinstance(name, str) and name and "\0" not in name for name in names):
        raise source.error(("productSchemas",), "must be a list of files or folders.")
    data["productSchemas"] = [(source.path.parent / name).absolute() for name in names]
    try:
        load_products(*data["productSchemas"])
    except (InputError, OSError) as error:
        raise source.error(("productSchemas",), f"{error} Paths are relative to the target file.") from None


def _settle_url(source: Source, data: JsonObject, override: str | None) -> None:
    url = override or data.get("url")
    if not isinstance(url, str):
        return
    if problem := url_problem(url := url.strip()):
        raise InputError(f"--url {problem}") if override else source.error(("url",), problem)
    data["url"], interface = without_base_path(url)
    if interface and data.setdefault("interface", interface) != interface:
        raise source.error(("interface",), f"the URL's base path is {interface}'s. Change one of the two.")
    for entry in data["standards"].values() if isinstance(data.get("standards"), dict) else ():
        base_path = str(entry.get("basePath", "")).strip("/") if isinstance(entry, dict) else ""
        if base_path and urlsplit(data["url"]).path.endswith(f"/{base_path}"):
            data["url"] = data["url"].removesuffix(f"/{base_path}")
    data.setdefault("name", urlsplit(url).netloc)


def _settle_terms(source: Source, holder: JsonObject, location: Location) -> None:
    agreed = holder.get("agreed")
    if isinstance(agreed, dict):
        for key in agreed.keys() & schema_terms():
            agreed[key] = source.typed(agreed[key], (*location, "agreed", key))
        holder["agreed"] = _validated(source, every_term(), agreed, (*location, "agreed"))


def _check_waivers(source: Source, target: Target) -> None:
    for index, waiver in enumerate(target.waivers):
        if waiver.standard is None and len(target.standards) != 1:
            raise source.error(("waivers", index), "name the waived row's `standard`.")
        try:
            standard(waiver.standard or next(iter(target.standards))).row(waiver.row)
        except InputError as error:
            raise source.error(("waivers", index), str(error)) from None


def _settle_cases(source: Source, loaded: TargetFile) -> None:
    for name, data in loaded.target.standards.items():
        known = standard(name)
        contract = loaded.contract(known)
        data = loaded.target.standards[name] = data.settled(source, ("standards", name), contract)
        shape = case_shape(known, contract)
        closed = known.closed or known.case_location == "query"
        for kind in known.cases:
            cases = data.cases(kind)
            for index, case in enumerate(cases):
                whole = checked(
                    source, case | data.set_by_the_run(), ("standards", name, kind, index), shape, closed=closed
                )
                cases[index] = {key: whole[key] for key in case}
