"""Rules on the addresses in a validation or a retrieval."""

from collections.abc import Iterator
from typing import Self

from conformance.apis.address_v8.rules.validations import Validation
from conformance.apis.places.rules.answers import BEST_MATCH, best_match_repeats
from conformance.apis.places.rules.identity import Sightings, renamed, shared_within_answer, with_ids
from conformance.apis.places.rules.representations import KINDS, contradictions, has_filled_representation
from conformance.apis.places.rules.retrieval import Recalled, described_representations
from conformance.jsondata import JsonObject
from conformance.rules import Call, Finding, Findings, rule
from conformance.rules.finding import Exempt
from conformance.rules.hints import hint
from conformance.rules.memory import Memory
from conformance.rules.shared import Located, Retrieved, missing
from conformance.traffic.exchange import Message

_ADDRESS_ATTRIBUTES = ("id", "allowsNewSite", "hasPublicSite", "@type")
_MAX_VALIDATED_FORMS = 5
"""How many of the forms in which validations showed an address are remembered under its id."""


def _missing_parts(addresses: Located) -> Iterator[Finding]:
    yield from missing(addresses, _ADDRESS_ATTRIBUTES)
    for pointer, address in addresses:
        if not has_filled_representation(address):
            yield Finding(pointer, "at least one representation", address, "An address has no representation.")


# An answer with a state and no address says too little to pass the row, so the rule skips it.
@rule("mplify121.1", "R32", when=lambda validation: validation.matches or not validation.state)
def a_validation_and_its_addresses_are_whole(validation: Validation) -> Findings:
    yield from missing([("", validation.body)], ["state"])
    yield from _missing_parts(validation.matches)


@rule("mplify121.1", "R45")
def a_retrieved_address_is_whole(retrieved: Retrieved) -> Findings:
    yield from _missing_parts([("", retrieved.resource)])


@rule("mplify121.1", "R37", when=lambda validation: validation.body.get(BEST_MATCH))
def the_best_match_is_not_an_alternate(validation: Validation) -> Findings:
    if len(validation.matches) < 2:
        yield Exempt("No best match came with alternates.")
        return
    yield from best_match_repeats(validation.body)
    (_, best), *alternates = validation.matches
    best_representations = _representations_of(best)
    if not best_representations:
        return
    for pointer, alternate in alternates:
        if alternate.get("id") != best.get("id") and _representations_of(alternate) == best_representations:
            message = "The best match is also listed as an alternate, under another id."
            yield Finding(pointer, "another address than the best match", alternate, message)


def _representations_of(address: JsonObject) -> JsonObject:
    """An address with nothing but its lists of representations."""
    return {attribute: address[attribute] for attribute in KINDS.values() if attribute in address}


class AddressSightings(Sightings):
    """The clashes among the ids of addresses, and any address that has no id.

    A validation may show only the representation that matched, while a retrieval shows them all. So validations are
    compared with the retrieval of the same id, whichever came first, and never with each other.
    """

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if retrieved := call.view(Retrieved):
            addresses = [("", retrieved.resource)]
            clash_with_earlier = _clash_with_validations
        elif validation := call.view(Validation):
            addresses = validation.matches
            clash_with_earlier = _clash_with_retrieval
        else:
            return None
        clashes = [*missing(addresses, ["id"]), *shared_within_answer(addresses, _representations_of)]
        if not call.generated:  # The answer to a made-up address may echo its made-up parts.
            for pointer, address_id, address in with_ids(addresses):
                if clash := clash_with_earlier(call.memory, pointer, address_id, _representations_of(address)):
                    clashes.append(clash)
        # This is None until there are two ids to compare. It also remembers that an id was seen.
        view = cls.compare(call, addresses, clashes)
        # A missing id is a breach even when there are no two ids to compare.
        return cls(call, clashes) if clashes else view


def _clash_with_validations(memory: Memory, pointer: str, address_id: str, address: JsonObject) -> Finding | None:
    """Remember a retrieved address, and give its first contradiction of what validations showed under its id."""
    memory.remember("retrieved address", address_id, address)
    for validated in memory.recall("validated address", address_id) or []:
        if conflict := next(contradictions(validated, address), None):
            return renamed(pointer + conflict.pointer, address_id, was=conflict.expected, now=conflict.actual)
    return None


def _clash_with_retrieval(memory: Memory, pointer: str, address_id: str, address: JsonObject) -> Finding | None:
    """Remember an address in a validation, and give its first contradiction of the last retrieval of its id."""
    forms = memory.recall("validated address", address_id) or []
    if address not in forms and len(forms) < _MAX_VALIDATED_FORMS:
        memory.remember("validated address", address_id, [*forms, address])
    retrieved = memory.recall("retrieved address", address_id) or {}
    if conflict := next(contradictions(address, retrieved), None):
        return renamed(pointer + conflict.pointer, address_id, was=conflict.actual, now=conflict.expected)
    return None


class RecalledAddress(Recalled):
    """A retrieved address that a validation had shown."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        validation = call.view(Validation)
        shown = validation.matches if validation else []
        return cls.compare(call, shown, described_representations)


@rule("mplify121.1", "UC3", proves=False)
def a_retrieval_is_of_the_address_that_was_shown(recalled: RecalledAddress) -> Findings:
    yield from recalled.losses


@rule("mplify121.1", "R22")
def each_address_has_its_own_id(sightings: AddressSightings) -> Findings:
    yield from sightings.clashes


@hint("mplify121.1")
def flags_are_strings(finding: Finding, message: Message) -> str:
    if isinstance(finding.actual, bool) and finding.pointer.endswith(("allowsNewSite", "hasPublicSite")):
        return 'In v8 this is one of the strings "true", "false" and "unknown", not a boolean as in v7.'
    return ""
