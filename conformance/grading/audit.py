"""Judges a HAR recording, by a standard or by OpenAPI files alone."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from conformance.catalogue import Role, Standard
from conformance.contract.products import Products
from conformance.contract.sources import check_fits, contract_at
from conformance.grading.admission import require_same_standard, require_usable, route_of
from conformance.grading.contract_only import NO_STANDARD, ContractRouter, nothing_fits
from conformance.grading.grader import Agreement, Grader
from conformance.jsondata import Json, value_at
from conformance.report.ledger import Ledger
from conformance.report.model import Report, Subject
from conformance.rules.products import product_configuration
from conformance.target.sections import Terms
from conformance.text import printable
from conformance.traffic.exchange import Exchange
from conformance.traffic.har_order import entries_by_time
from conformance.traffic.har_reader import UnusableEntryError

_REFERENCE_TO_A_FILE = re.compile(r'"(\$ref": "[^#]|mapping")')
"""In a schema's JSON text: a `$ref` that leaves the schema, or a discriminator's mapping, which may name files."""


def audit(
    path: Path,
    standard: Standard,
    role: Role,
    agreement: Agreement | None = None,
    *,
    strict: bool = False,
    spec: Path | None = None,
    products: Products | None = None,
) -> Report:
    """Judge one party of a recording by a standard. Without an `agreement`, any terms in the recording apply."""
    grader = Grader(role, "audit", strict=strict, spec=spec, products=products)
    ledger = grader.open(standard, agreement or Agreement(Terms(), path))
    if spec:
        check_fits(spec, [ledger.judge.contract], standard.id)
    for entry in entries_by_time(path):
        try:
            exchange = entry.exchange()
            grader.look_for_another_version(exchange, standard)
            require_same_standard(exchange, entry.raw, standard)
            if not grader.used and not agreement and (terms := _recorded_terms(entry.raw)):
                ledger.judge.close()
                ledger = grader.open(standard, Agreement(terms, path))
            _grade(exchange, entry.number, grader, ledger)
        except UnusableEntryError as reason:
            grader.left_out[str(reason)] += 1
    notes = []
    if not grader.used:
        notes.append(f"No entry is a usable request to {standard.id}. Check the recording, and --standard.")
    if products and not standard.sharing(product_configuration.__name__):
        notes.append(f"No row of {standard.id} is about product configurations, so --product-schemas was not used.")
    return _report(path, grader, ledger, notes)


def audit_by_contract(
    path: Path, specs: Sequence[Path], role: Role, *, strict: bool = False, products: Products | None = None
) -> Report:
    """Judge one party of a recording by OpenAPI files and product schemas alone, whatever the API."""
    grader = Grader(role, "audit", strict=strict, products=products)
    contract = contract_at(specs)
    ledger = grader.open_with(NO_STANDARD, contract, Terms())
    ledger.judge.router = ContractRouter(contract)
    for entry in entries_by_time(path):
        try:
            _grade(entry.exchange(), entry.number, grader, ledger)
        except UnusableEntryError as reason:
            grader.left_out[str(reason)] += 1
    notes = [] if grader.used else [nothing_fits(specs, contract)]
    return _report(path, grader, ledger, notes)


def _grade(exchange: Exchange, number: int, grader: Grader, ledger: Ledger) -> None:
    """Judge one entry, or raise `UnusableEntryError`."""
    route = route_of(exchange, ledger.judge.router, ledger.judge.standard)
    try:
        require_usable(exchange, route, grader.role)
    except UnusableEntryError:
        ledger.judge.remember_request(exchange, route)
        raise
    grader.used += 1
    grader.secrets.learn(exchange)
    ledger.add_exchange(exchange, number, route)


def _report(path: Path, grader: Grader, ledger: Ledger, notes: list[str]) -> Report:
    ledger.judge.close()
    grader.ledgers[ledger.judge.standard] = ledger
    return grader.report(Subject(name=printable(path.name)), notes)


def _recorded_terms(entry: Json) -> Terms | None:
    """The terms of the run that wrote this HAR. None if they name a file: a recording may not make us read one."""
    agreed = value_at(entry, "/_lso/agreed")
    if not agreed:
        return None
    try:
        terms = Terms.model_validate(agreed)
    except ValidationError:
        return None
    for schemas_by_type in terms.extra_types().values():
        if any(_names_a_file(schema) for schema in schemas_by_type.values()):
            return None
    return terms


def _names_a_file(schema: Json) -> bool:
    return isinstance(schema, str) or _REFERENCE_TO_A_FILE.search(json.dumps(schema)) is not None
