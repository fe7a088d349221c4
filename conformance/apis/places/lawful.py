"""Keeping a generated v8 address within the standard and the agreed terms, for both v8 clients."""

import re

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


def kinds_in(address: JsonObject) -> frozenset[str]:
    return frozenset(attribute for attribute, _, _ in representations(address))


def lawful_address(address: JsonObject, seeds: list[JsonObject], terms: RepresentationTerms) -> JsonObject:
    """Only the kinds of representation that `seeds` use, at least one, and each with assigned codes."""
    models = {attribute: each for seed in reversed(seeds) for attribute, _, each in representations(seed)}
    lawful = {name: value for name, value in address.items() if name not in KINDS.values()}
    for attribute, model in models.items():
        if attribute in address:
            lawful[attribute] = [
                _lawful(each or model, model, _agreed(attribute, terms), terms) for each in address[attribute]
            ]
    return (
        lawful if any(representations(lawful)) else lawful | {name: [each] for name, each in list(models.items())[:1]}
    )


def _agreed(attribute: str, terms: RepresentationTerms) -> list[str]:
    return {
        KINDS["fielded"]: terms.fielded_attributes or [],
        KINDS["formatted"]: ["language"] * bool(terms.formatted_language),
        KINDS["label"]: ["language"] * bool(terms.label_language),
        KINDS["point"]: ["elevation"] * bool(terms.elevation),
    }[attribute]


def _lawful(representation: JsonObject, model: JsonObject, agreed: list[str], terms: RepresentationTerms) -> JsonObject:
    fixed = ["spatialRef", "administrativeAuthority"] + ["latitude", "longitude"] * (terms.decimals is not None)
    lawful = {name: model[name] for name in agreed if name in model} | representation
    lawful |= {name: model[name] for name in fixed if name in model}
    for name, codes, default in (("language", language_codes, "en"), ("countryCode", country_codes, "IE")):
        code = lawful.get(name)
        if code not in (None, model.get(name)) and not (re.fullmatch("[A-Za-z]{2}", code) and code.lower() in codes()):
            lawful[name] = model.get(name, default)
    if not lawful.get("streetNr"):
        return {name: value for name, value in lawful.items() if not (value and name.startswith("streetNrLast"))}
    return (
        lawful | {"streetNrLast": "9"}
        if lawful.get("streetNrLastSuffix") and not lawful.get("streetNrLast")
        else lawful
    )
