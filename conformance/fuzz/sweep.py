"""The sweep: each kind of awkward text in each attribute of each agreed type. It uses no random numbers."""

from collections.abc import Callable
from typing import NamedTuple

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.fuzz.filling import plain_value
from conformance.fuzz.slots import Slot, absent_slots, filled, present_slots, text_at
from conformance.fuzz.texts import AWKWARD, LOOKALIKES, PLAIN, all_at_once, numbered_texts
from conformance.jsondata import ABSENT, Json, JsonObject, copied, pointer_to, value_at, walk

MAX_RETRIES = 160
"""The most requests that are spent on parts of edits that the Seller refused."""
_FOR_SLOTS_THAT_GO_ALONE = ("padding", "letter case")
"""The only kinds of awkward text that get a further request for the attributes of `ApiClient.goes_alone`."""


class _Edit(NamedTuple):
    """One request of the sweep: a seed, and the values to put in its slots."""

    seed: JsonObject
    values: dict[Slot, Json]


def sweep(client: ApiClient, spoilers: Callable[[JsonObject], set[str]] = lambda case: set()) -> list[Answer]:
    """Send the sweep for one seed of each kind, and give the answers.

    `spoilers` gives the pointers at which adding any value changes a case's outcome.
    """
    seeds = client.swept_together(_accepted_seed_of_each_kind(client))
    answers = explore(client, [case for seed in seeds for case in _full_cases(client, seed)])

    edits = []
    for seed in seeds:
        keeps_a_match = seed is seeds[0] and bool(client.standard.echo)
        edits += _text_edits(client, seed, spoilers(seed), keeps_a_match)

    retries_left = MAX_RETRIES
    while edits:
        edit_answers = explore(client, [filled(client.case_shape, edit.seed, edit.values) for edit in edits])
        answers += edit_answers
        # A Seller may refuse one attribute's text, which would hide what it does with the others.
        retries = []
        for edit, answer in zip(edits, edit_answers, strict=True):
            if answer and answer.status in (400, 422):
                retries += _halves(edit)
        edits = retries[:retries_left]
        retries_left -= len(edits)
    return [answer for answer in answers if answer]


def _accepted_seed_of_each_kind(client: ApiClient) -> list[JsonObject]:
    """Seeds that the Seller refuses are left out, since what is added to them would show nothing."""
    seeds = client.seeds()
    by_kind: dict[object, JsonObject] = {}
    for seed, answer in zip(seeds, client.first_answers(seeds), strict=True):
        if answer is None or answer.succeeded:
            by_kind.setdefault(client.kind_of(seed), seed)
    return list(by_kind.values())


def _text_edits(client: ApiClient, seed: JsonObject, spoilers: set[str], keeps_a_match: bool) -> list[_Edit]:
    """Edits that together put each kind of awkward text in each free-text slot of `seed`.

    With `keeps_a_match`, the harmless additions get requests of their own, which the Seller should still match.
    """
    present = present_slots(client, seed)
    changed_alone = [slot for slot in present if client.goes_alone(slot.path[-1])]
    changed_together = [slot for slot in present if slot not in changed_alone]

    absent = [slot for slot in absent_slots(client, seed) if slot.is_free_text]
    harmless_additions = [slot for slot in absent if keeps_a_match and not _lies_within(slot, spoilers)]
    other_additions = [slot for slot in absent if slot not in harmless_additions]

    edits = [_Edit(seed, dict.fromkeys(absent, text)) for text in LOOKALIKES]
    for kind, make_awkward in AWKWARD.items():
        new_text = make_awkward(PLAIN)
        edits.append(_Edit(seed, dict.fromkeys(harmless_additions, new_text)))
        changes = {slot: make_awkward(text_at(seed, slot)) for slot in changed_together}
        edits.append(_Edit(seed, changes | dict.fromkeys(other_additions, new_text)))
        if kind in _FOR_SLOTS_THAT_GO_ALONE:
            edits.append(_Edit(seed, {slot: make_awkward(text_at(seed, slot)) for slot in changed_alone}))
    return [edit for edit in edits if edit.values]


def _lies_within(slot: Slot, pointers: set[str]) -> bool:
    slot_pointer = pointer_to(slot.path)
    return any(slot_pointer == pointer or slot_pointer.startswith(f"{pointer}/") for pointer in pointers)


def _halves(edit: _Edit) -> list[_Edit]:
    """Two edits with half of the values each, or none if there is only one value."""
    values = list(edit.values.items())
    middle = len(values) // 2
    if middle == 0:
        return []
    return [_Edit(edit.seed, dict(values[:middle])), _Edit(edit.seed, dict(values[middle:]))]


def _full_cases(client: ApiClient, seed: JsonObject) -> list[JsonObject]:
    """`seed` with every slot filled, and two variations on that."""
    next_text = numbered_texts()
    values = {slot: plain_value(slot.shape, next_text()) for slot in absent_slots(client, seed)}
    full = client.within_terms(filled(client.case_shape, seed, values))
    return [full, _with_repeated_entries(client, full), _with_codes_in_swapped_case(client, full)]


def _with_repeated_entries(client: ApiClient, case: JsonObject) -> JsonObject:
    """A copy in which each list has entries that repeat out of order."""
    case = dict(copied(case))
    lists = [node for _, node in walk(case) if isinstance(node, list) and node]
    for entries in lists:
        entries[:] = client.several(entries)
    return case


def _with_codes_in_swapped_case(client: ApiClient, case: JsonObject) -> JsonObject:
    """A copy in which each code has the other letter case. A code is a text that only its length constrains."""
    case = dict(copied(case))
    for _, node, shape in client.case_shape.objects(case):
        for name, child in shape.properties.items():
            if name in node and child.constraints.keys() == {"minLength", "maxLength"}:
                node[name] = node[name].swapcase()
    return case


def with_awkward_text(client: ApiClient, case: JsonObject, seed: JsonObject) -> JsonObject:
    """`case`, with several kinds of awkwardness at once in each text that it adds to `seed`.

    This stands in for the sweep where only one request can be spared.
    """
    added = [slot for slot in present_slots(client, case) if value_at(seed, pointer_to(slot.path)) is ABSENT]
    return filled(client.case_shape, case, {slot: all_at_once(text_at(case, slot)) for slot in added})
