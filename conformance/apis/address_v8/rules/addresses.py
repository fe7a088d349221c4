"""The addresses in a validation or a retrieval."""

from collections.abc import Iterator
from typing import Self

from conformance.apis.address_v8.rules.validations import Validation
from conformance.apis.places.rules.answers import best_match_repeats
from conformance.apis.places.rules.identity import Sightings, renamed, shared_within_answer, with_ids
from conformance.apis.places.rules.representations import KINDS, contradictions, representations
from conformance.apis.places.rules.retrieval import Recalled, described_representations
from conformance.jsondata import JsonObject
from conformance.rules import Call, Finding, Findings, rule
from conformance.rules.finding import Exempt
from conformance.rules.hints import hint
from conformance.rules.shared import Located, Retrieved, missing
from conformance.traffic.exchange import Message

_ADDRESS_ATTRIBUTES = ("id", "allowsNewSite", "hasPublicSite", "@type")
_MAX_SIGHTINGS = 5


def _whole(addresses: Located) -> Iterator[Finding]:
    yield from missing(addresses, _ADDRESS_ATTRIBUTES)
    for pointer, address in addresses:
        if not any(each for _, _, each in representations(address)):
            yield Finding(pointer, "at least one representation", address, "An address has no representation.")


@rule("mplify121.1", "R32", when=lambda validation: validation.matches or not validation.state)
def a_validation_and_its_addresses_are_whole(validation: Validation) -> Findings:
    yield from missing([("", validation.body)], ["state"])
    yield from _whole(validation.matches)


@rule("mplify121.1", "R45")
def a_retrieved_address_is_whole(retrieved: Retrieved) -> Findings:
    yield from _whole([("", retrieved.resource)])


@rule("mplify121.1", "R37", when=lambda validation: validation.body.get("bestMatchGeographicAddress"))
def the_best_match_is_not_an_alternate(validation: Validation) -> Findings:
    (_, best), *alternates = validation.matches or [("", {})]
    if not alternates:
        yield Exempt("No best match came with alternates.")
    yield from best_match_repeats(validation.body)
    for pointer, alternate in alternates:
        if alternate.get("id") != best.get("id") and _described(alternate) == _described(best) != {}:
            message = "The best match is also listed as an alternate, under another id."
            yield Finding(pointer, "another address than the best match", alternate, message)


def _described(address: JsonObject) -> JsonObject:
    return {attribute: address[attribute] for attribute in KINDS.values() if attribute in address}


class AddressSightings(Sightings):
    """A validation may show only the representation that matched, but a retrieval shows all, so it is the measure."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        retrieved, validation = call.view(Retrieved), call.view(Validation)
        found = [("", retrieved.resource)] if retrieved else validation.matches if validation else []
        clashes = [*missing(found, ["id"]), *shared_within_answer(found, _described)]
        for pointer, address_id, address in with_ids(found) if not call.generated else ():
            now = _described(address)
            known = call.memory.recall("address", address_id) or {"whole": None, "parts": []}
            if retrieved:
                conflicts = [
                    (each, each.expected, each.actual) for part in known["parts"] for each in contradictions(part, now)
                ]
                call.memory.remember("address", address_id, known | {"whole": now})
            else:
                conflicts = [(each, each.actual, each.expected) for each in contradictions(now, known["whole"] or {})]
                if now not in known["parts"] and len(known["parts"]) < _MAX_SIGHTINGS:
                    call.memory.remember("address", address_id, known | {"parts": [*known["parts"], now]})
            clashes += [renamed(pointer + each.pointer, address_id, was, actual) for each, was, actual in conflicts[:1]]
        return cls.compare(call, found, clashes) or (cls(call, clashes) if clashes else None)


class RecalledAddress(Recalled):
    @classmethod
    def of(cls, call: Call) -> Self | None:
        validation = call.view(Validation)
        return cls.compare(call, validation.matches if validation else [], described_representations)


@rule("mplify121.1", "UC3", proves=False)
def a_retrieval_is_of_the_address_that_was_shown(recalled: RecalledAddress) -> Findings:
    yield from recalled.losses


@rule("mplify121.1", "R22")
def each_address_has_its_own_id(sightings: AddressSightings) -> Findings:
    yield from sightings.clashes


@hint("mplify121.1")
def flags_are_strings(finding: Finding, message: Message) -> str:
    is_boolean = isinstance(finding.actual, bool) and finding.pointer.endswith(("allowsNewSite", "hasPublicSite"))
    return 'In v8 this is one of the strings "true", "false" and "unknown", not a boolean as in v7.' * is_boolean
