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
        if address.get(attribute):
            lawful[attribute] = [_lawful(each or model, model, terms) for each in address[attribute]]
    return (
        lawful if any(representations(lawful)) else lawful | {name: [each] for name, each in list(models.items())[:1]}
    )


def _lawful(representation: JsonObject, model: JsonObject, terms: RepresentationTerms) -> JsonObject:
    agreed = [*(terms.fielded_attributes or ())]
    agreed += ["language"] * bool(terms.formatted_language or terms.label_language) + ["elevation"] * bool(
        terms.elevation
    )
    fixed = ["spatialRef", "administrativeAuthority"] + ["latitude", "longitude"] * (terms.decimals is not None)
    lawful = {name: model[name] for name in agreed if name in model} | representation
    lawful |= {name: model[name] for name in fixed if name in model}
    for name, codes, default in (("language", language_codes, "en"), ("countryCode", country_codes, "IE")):
        code = lawful.get(name)
        if code not in (None, model.get(name)) and not (re.fullmatch("[A-Za-z]{2}", code) and code.lower() in codes()):
            lawful[name] = model.get(name, default)
    for name, companion in (("streetNrLastSuffix", "streetNrLast"), ("streetNrLast", "streetNr")):
        if lawful.get(name) and not lawful.get(companion):
            lawful[companion] = model.get(companion, "9")
    return lawful
