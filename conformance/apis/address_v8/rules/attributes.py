"""What a representation must hold, whichever party wrote it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from conformance.apis.places.codes import country_codes, language_codes
from conformance.apis.places.options import Representation, RepresentationTerms
from conformance.apis.places.rules.representations import KINDS, representations
from conformance.jsondata import ABSENT
from conformance.rules import Call, Exempt, Finding, Findings, View, rule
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
        grouped: dict[str, Located] = {}
        for place, node in payload.own_objects() if payload else ():
            for attribute, pointer, representation in representations(node, place):
                grouped.setdefault(attribute, []).append((pointer, representation))
        return cls(call, payload, grouped) if payload and grouped else None

    @property
    def terms(self) -> RepresentationTerms:
        return self.call.terms.of(RepresentationTerms)

    def of_kind(self, kind: Representation) -> Located:
        return self.by_attribute.get(KINDS[kind], [])

    def having(self, name: str) -> Located:
        return [(pointer, each) for found in self.by_attribute.values() for pointer, each in found if name in each]

    def must_have(self, kind: Representation, names: list[str]) -> Findings:
        if not self.of_kind(kind):
            yield Exempt(f"No {kind} representation was used.")
        yield from missing(self.of_kind(kind), names, in_request=self.payload.in_request)


def _assigned(written: Written, name: str, codes: Callable[[], frozenset[str]], scheme: str) -> Findings:
    if not written.having(name):
        yield Exempt(f"No {name} was used.")
    for pointer, each in written.having(name):
        if not (isinstance(each[name], str) and each[name].lower() in codes()):
            expected = f"an assigned two-letter {scheme} code"
            yield written.payload.finding(f"{pointer}/{name}", expected, each[name], "The code is not assigned.")


@rule("mplify121.1", "R4")
def languages_are_iso_639(written: Written) -> Findings:
    yield from _assigned(written, "language", language_codes, "ISO 639")


@rule("mplify121.1", "R9")
def countries_are_iso_3166(written: Written) -> Findings:
    yield from _assigned(written, "countryCode", country_codes, "ISO 3166")


def _only_beside(written: Written, name: str, companion: str) -> Findings:
    for pointer, each in written.of_kind("fielded"):
        if each.get(name) and not each.get(companion):
            message = f"{name} is used without {companion}."
            yield written.payload.finding(f"{pointer}/{companion}", "a value", each.get(companion, ABSENT), message)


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
    yield from written.must_have(kind, [name]) if agreed else [Exempt(f"The agreed terms do not require {name}.")]


@rule("mplify121.1", "R11")
def formatted_representations_have_the_agreed_language(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.formatted_language, "formatted", "language")


@rule("mplify121.1", "R13")
def labels_have_the_agreed_language(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.label_language, "label", "language")


@rule("mplify121.1", "R17")
def points_have_the_agreed_elevation(written: Written) -> Findings:
    yield from _if_agreed(written, written.terms.elevation, "point", "elevation")


@rule("mplify121.1", "R16", when=lambda written: written.of_kind("point"))
def coordinates_have_the_agreed_decimals(written: Written) -> Findings:
    agreed = written.terms.decimals
    for pointer, point in written.of_kind("point"):
        for name in ("latitude", "longitude"):
            if name in point and len(str(point[name]).partition(".")[2]) != agreed:
                message = "A coordinate does not have the agreed accuracy."
                yield Finding(
                    f"{pointer}/{name}",
                    f"{agreed} decimals",
                    point[name],
                    message,
                    in_request=written.payload.in_request,
                )
