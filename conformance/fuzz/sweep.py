"""The same for every seed: each optional attribute of each agreed type, and each kind of awkward text."""

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.fuzz.slots import Slot, absent_slots, filled, plain_value, present_slots, text_at
from conformance.fuzz.texts import AWKWARD, LOOKALIKES, PLAIN
from conformance.jsondata import Json, JsonObject, walk

MAX_RETRIES = 160

_Edit = tuple[JsonObject, dict[Slot, Json]]


def sweep(client: ApiClient) -> list[Answer]:
    one_of_each_kind = {client.kind_of(seed): seed for seed in reversed(client.seeds())}
    seeds = list(reversed(one_of_each_kind.values()))
    answers = explore(client, [case for seed in seeds for case in _list_lengths(client, seed)])
    edits = [(seed, values) for seed in seeds for values in _edits(client, seed) if values]
    retries = MAX_RETRIES
    while edits:
        answered = explore(client, [filled(client.case_shape, seed, values) for seed, values in edits])
        answers += answered
        # A Seller may refuse one attribute's text, which would hide what it does with the others.
        refused = [edit for edit, answer in zip(edits, answered, strict=True) if answer and answer.status in (400, 422)]
        edits = [half for edit in refused for half in _halves(edit)][:retries]
        retries -= len(edits)
    return [answer for answer in answers if answer]


def _edits(client: ApiClient, seed: JsonObject) -> list[dict[Slot, Json]]:
    absent, present = absent_slots(client, seed), present_slots(client, seed)
    # Alone and plain, an added attribute has the best chance of keeping the match.
    edits = [{slot: plain_value(slot.shape)} for slot in absent]
    edits += [{slot: value} for slot in absent for value in slot.shape.constraints.get("enum", [])[1:]]
    # Each value is different, so that two attributes cannot be swapped unnoticed.
    edits.append({slot: plain_value(slot.shape, str(number)) for number, slot in enumerate(absent, 10)})
    for text in (*(awkward(PLAIN) for awkward in AWKWARD.values()), *LOOKALIKES):
        edits.append({slot: text for slot in absent if slot.is_free_text})
    alone = [slot for slot in present if client.goes_alone(slot.path[-1])]
    for name, awkward in AWKWARD.items():
        edits.append({slot: awkward(text_at(seed, slot)) for slot in present if slot not in alone})
        edits.append({slot: awkward(text_at(seed, slot)) for slot in alone if name in ("padding", "letter case")})
    return edits


def _halves(edit: _Edit) -> list[_Edit]:
    seed, values = edit
    pairs = list(values.items())
    middle = len(pairs) // 2
    return [(seed, dict(pairs[:middle])), (seed, dict(pairs[middle:]))] if middle else []


def _list_lengths(client: ApiClient, seed: JsonObject) -> list[JsonObject]:
    """Each list with no items, and with several that are out of order and repeat."""
    full = filled(client.case_shape, seed, {slot: plain_value(slot.shape) for slot in absent_slots(client, seed)})
    cases = []
    for length in (0, 3):
        case = filled(client.case_shape, full, {})
        for _, node in list(walk(case)):
            if isinstance(node, list) and node:
                several = client.several(node)
                node[:] = several if length else node if several[:-1] == node else []
        cases.append(case)
    return cases
