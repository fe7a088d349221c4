"""What a representation must hold, whichever party wrote it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Self

from conformance.apis.places.codes import country_codes, language_codes
from conformance.apis.places.options import Representation, RepresentationTerms
from conformance.apis.places.rules.representations import KINDS, representations
from conformance.jsondata import ABSENT, Json
from conformance.rules import Call, Exempt, Findings, View, rule
from conformance.rules.payload import Payload
from conformance.rules.shared import Located, missing


@dataclass
class Written(View):
    """The representations in the judged party's own addresses."""

    role = None
    payload: Payload
    by_attribute: dict[str, Located]

    @classmethod
    def of(cls, call: Call) -> Self | None:
        payload = call.view(Payload)
        if payload is None:
            return None
        by_attribute: dict[str, Located] = {}
        for address_pointer, address in payload.own_objects():
            for attribute, pointer, representation in representations(address, address_pointer):
                by_attribute.setdefault(attribute, []).append((pointer, representation))
        return cls(call, payload, by_attribute) if by_attribute else None

    @property
    def terms(self) -> RepresentationTerms:
        return self.call.terms.of(RepresentationTerms)

    def of_kind(self, kind: Representation) -> Located:
        return self.by_attribute.get(KINDS[kind], [])

    def having(self, name: str) -> Located:
        """The representations, of any kind, that have the attribute `name`."""
        of_all_kinds = chain.from_iterable(self.by_attribute.values())
        return [(pointer, representation) for pointer, representation in of_all_kinds if name in representation]

    def must_have(self, kind: Representation, names: list[str]) -> Findings:
        """A finding for each of `names` that a representation of this kind lacks."""
        if not self.of_kind(kind):
            yield Exempt(f"No {kind} representation was used.")
        yield from missing(self.of_kind(kind), names, in_request=self.payload.in_request)


def _assigned(written: Written, name: str, codes: Callable[[], frozenset[str]], scheme: str) -> Findings:
    """A finding for each value of the attribute `name` that is not one of `codes`."""
    coded = written.having(name)
    if not coded:
        yield Exempt(f"No {name} was used.")
    for pointer, representation in coded:
        code = representation[name]
        if not isinstance(code, str) or code.lower() not in codes():
            expected = f"an assigned two-letter {scheme} code"
            message = f"{name} is not an assigned {scheme} code."
            yield written.payload.finding(f"{pointer}/{name}", expected, code, message)


@rule("mplify121.1", "R4")
def languages_are_iso_639(written: Written) -> Findings:
    yield from _assigned(written, "language", language_codes, "ISO 639")


@rule("mplify121.1", "R9")
def countries_are_iso_3166(written: Written) -> Findings:
    yield from _assigned(written, "countryCode", country_codes, "ISO 3166")


def _only_beside(written: Written, name: str, companion: str) -> Findings:
    """A finding for each fielded representation that uses the attribute `name` without `companion`."""
    for pointer, fielded in written.of_kind("fielded"):
        if fielded.get(name) and not fielded.get(companion):
            message = f"{name} is used without {companion}."
            yield written.payload.finding(f"{pointer}/{companion}", "a value", fielded.get(companion, ABSENT), message)


@rule("mplify121.1", "R6")
def a_last_suffix_needs_a_last_number(written: Written) -> Findings:
    if not written.having("streetNrLastSuffix"):
        yield Exempt("No streetNrLastSuffix was used.")
    yield from _only_beside(written, "streetNrLastSuffix", "streetNrLast")


@rule("mplify121.1", "O2")
def a_range_has_a_start(written: Written) -> Findings:
    if not written.having("streetNrLast"):
        yield Exempt("No range of street numbers was used.")
    yield from _only_beside(written, "streetNrLast", "streetNr")


@rule("mplify121.1", "R10")
def formatted_representations_are_whole(written: Written) -> Findings:
    yield from written.must_have("formatted", ["formattedAddress"])


@rule("mplify121.1", "R12")
def labels_are_whole(written: Written) -> Findings:
    yield from written.must_have("label", ["administrativeAuthority", "label"])


@rule("mplify121.1", "R14")
def points_are_whole(written: Written) -> Findings:
    yield from written.must_have("point", ["spatialRef", "latitude", "longitude"])


@rule("mplify121.1", "R5", "R25")
def fielded_representations_have_the_agreed_attributes(written: Written) -> Findings:
    yield from written.must_have("fielded", written.terms.fielded_attributes or [])


def _if_agreed(written: Written, agreed: bool | None, kind: Representation, name: str) -> Findings:
    if agreed:
        yield from written.must_have(kind, [name])
    else:
        yield Exempt(f"The agreed terms do not require {name}.")


@rule("mplify121.1", "R11")
def formatted_representations_have_the_agreed_language(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.formatted_language, "formatted", "language")


@rule("mplify121.1", "R13")
def labels_have_the_agreed_language(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.label_language, "label", "language")


@rule("mplify121.1", "R17")
def points_have_the_agreed_elevation(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.elevation, "point", "elevation")


def _count_decimals(coordinate: Json) -> int:
    _, _, decimals = str(coordinate).partition(".")
    return len(decimals)


@rule("mplify121.1", "R16", when=lambda written: written.of_kind("point"))
def coordinates_have_the_agreed_decimals(written: Written) -> Findings:
    agreed = written.terms.decimals
    for pointer, point in written.of_kind("point"):
        for name in ("latitude", "longitude"):
            if name in point and _count_decimals(point[name]) != agreed:
                message = "A coordinate does not have the agreed accuracy."
                yield written.payload.finding(f"{pointer}/{name}", f"{agreed} decimals", point[name], message)
