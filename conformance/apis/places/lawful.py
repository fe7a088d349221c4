"""Keeping a generated v8 address within the standard and the agreed terms, for both v8 clients."""

import re
from collections.abc import Callable

from conformance.apis.places.codes import country_codes, language_codes
from conformance.apis.places.options import RepresentationTerms
from conformance.apis.places.rules.representations import KINDS, representations
from conformance.jsondata import JsonObject

SAMPLE_ADDRESS: JsonObject = {
    "@type": "GeographicAddress_Query",
    KINDS["fielded"]: [
        {"streetNr": "1", "streetName": "Conformance Test", "city": "Nowhere", "postcode": "00000", "countryCode": "IE"}
    ],
}

_ANY_LAST_NUMBER = "9"


def kinds_in(address: JsonObject) -> frozenset[str]:
    """The attributes under which an address has a representation."""
    return frozenset(attribute for attribute, _, _ in representations(address))


def lawful_address(address: JsonObject, seeds: list[JsonObject], terms: RepresentationTerms) -> JsonObject:
    """`address`, mended so that a Buyer may send it.

    It keeps only the kinds of representation that `seeds` use, has at least one, and uses only assigned codes.
    """
    models = _models_in(seeds)
    lawful = {name: value for name, value in address.items() if name not in KINDS.values()}
    for attribute, model in models.items():
        if attribute in address:
            lawful[attribute] = [
                _lawful_representation(representation or model, attribute, model, terms)
                for representation in address[attribute]
            ]
    if models and not kinds_in(lawful):
        attribute, model = next(iter(models.items()))
        lawful[attribute] = [model]
    return lawful


def _models_in(seeds: list[JsonObject]) -> dict[str, JsonObject]:
    """One representation of each kind, from the earliest seed that has that kind. Mending borrows its values."""
    models = {}
    for seed in reversed(seeds):
        for attribute, _, representation in representations(seed):
            models[attribute] = representation
    return models


def _lawful_representation(
    representation: JsonObject, attribute: str, model: JsonObject, terms: RepresentationTerms
) -> JsonObject:
    defaults = _pick(model, _required_by_terms(attribute, terms))
    overrides = _pick(model, _fixed_by_terms(terms))
    lawful = defaults | representation | overrides
    _mend_code(lawful, model, "language", language_codes, default="en")
    _mend_code(lawful, model, "countryCode", country_codes, default="IE")
    return _with_lawful_range(lawful)


def _pick(model: JsonObject, names: list[str]) -> JsonObject:
    return {name: model[name] for name in names if name in model}


def _required_by_terms(attribute: str, terms: RepresentationTerms) -> list[str]:
    """The optional attributes that the parties agreed to require in this kind of representation."""
    if attribute == KINDS["fielded"]:
        return terms.fielded_attributes or []
    if attribute == KINDS["formatted"] and terms.formatted_language:
        return ["language"]
    if attribute == KINDS["label"] and terms.label_language:
        return ["language"]
    if attribute == KINDS["point"] and terms.elevation:
        return ["elevation"]
    return []


def _fixed_by_terms(terms: RepresentationTerms) -> list[str]:
    """The attributes in which a generated value would break the agreed terms."""
    names = ["spatialRef", "administrativeAuthority"]
    if terms.decimals is not None:
        names += ["latitude", "longitude"]
    return names


def _mend_code(
    representation: JsonObject, model: JsonObject, name: str, codes: Callable[[], frozenset[str]], default: str
) -> None:
    """Replace an unassigned code with the model's. `codes` is slow to load, so it is called only if need be."""
    code = representation.get(name)
    if code is None or code == model.get(name):
        return
    is_assigned = re.fullmatch("[A-Za-z]{2}", code) and code.lower() in codes()
    if not is_assigned:
        representation[name] = model.get(name, default)


def _with_lawful_range(representation: JsonObject) -> JsonObject:
    """The representation with no end of a range that lacks a start, and no last suffix that lacks a last number."""
    if not representation.get("streetNr"):
        range_end = [name for name, value in representation.items() if value and name.startswith("streetNrLast")]
        return {name: value for name, value in representation.items() if name not in range_end}
    if representation.get("streetNrLastSuffix") and not representation.get("streetNrLast"):
        return representation | {"streetNrLast": _ANY_LAST_NUMBER}
    return representation
