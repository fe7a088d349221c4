"""The same for every seed: each kind of awkward text in each attribute of each agreed type."""

from collections.abc import Callable

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.fuzz.slots import Slot, absent_slots, filled, plain_value, present_slots, text_at
from conformance.fuzz.texts import AWKWARD, LOOKALIKES, PLAIN, all_at_once
from conformance.jsondata import ABSENT, Json, JsonObject, copied, pointer_to, value_at, walk

MAX_RETRIES = 160

_Edit = tuple[JsonObject, dict[Slot, Json]]


def sweep(client: ApiClient, spoilers: Callable[[JsonObject], set[str]] = lambda case: set()) -> list[Answer]:
    """`spoilers` gives the pointers at which any value costs a case its outcome."""
    kinds: dict[object, JsonObject] = {}
    for seed, answer in zip(client.seeds(), client.first_answers(client.seeds()), strict=True):
        # What is added to a request that is refused anyway shows nothing.
        if answer is None or answer.succeeded:
            kinds.setdefault(client.kind_of(seed), seed)
    seeds = client.swept_together(list(kinds.values()))
    answers = explore(client, [case for seed in seeds for case in _whole_case_edits(client, seed)])
    edits = [
        (seed, values)
        for seed in seeds
        for values in _edits(client, seed, spoilers(seed), seed is seeds[0] and bool(client.standard.echo))
        if values
    ]
    retries = MAX_RETRIES
    while edits:
        answered = explore(client, [filled(client.case_shape, seed, values) for seed, values in edits])
        answers += answered
        # A Seller may refuse one attribute's text, which would hide what it does with the others.
        refused = [edit for edit, answer in zip(edits, answered, strict=True) if answer and answer.status in (400, 422)]
        edits = [half for edit in refused for half in _halves(edit)][:retries]
        retries -= len(edits)
    return [answer for answer in answers if answer]


def _edits(client: ApiClient, seed: JsonObject, spoilers: set[str], keeps_a_match: bool) -> list[dict[Slot, Json]]:
    """With `keeps_a_match`, harmless additions go apart from the changes that may cost the case its outcome."""
    present = present_slots(client, seed)
    absent = [slot for slot in absent_slots(client, seed) if slot.is_free_text]
    spoiling = [slot for slot in absent if any(f"{pointer_to(slot.path)}/".startswith(f"{each}/") for each in spoilers)]
    apart = [slot for slot in absent if keeps_a_match and slot not in spoiling]
    alone = [slot for slot in present if client.goes_alone(slot.path[-1])]
    edits: list[dict[Slot, Json]] = [dict.fromkeys(absent, text) for text in LOOKALIKES]
    for name, awkward in AWKWARD.items():
        edits.append(dict.fromkeys(apart, awkward(PLAIN)))
        changed = {slot: awkward(text_at(seed, slot)) for slot in present if slot not in alone}
        edits.append(changed | {slot: awkward(PLAIN) for slot in absent if slot not in apart})
        edits.append({slot: awkward(text_at(seed, slot)) for slot in alone if name in ("padding", "letter case")})
    return edits


def _halves(edit: _Edit) -> list[_Edit]:
    seed, values = edit
    pairs = list(values.items())
    middle = len(pairs) // 2
    return [(seed, dict(pairs[:middle])), (seed, dict(pairs[middle:]))] if middle else []


def _whole_case_edits(client: ApiClient, seed: JsonObject) -> list[JsonObject]:
    """Every slot filled. Then each list with entries that repeat out of order, and each code in the other case."""
    values = {slot: plain_value(slot.shape, str(number)) for number, slot in enumerate(absent_slots(client, seed), 10)}
    full = client.within_terms(filled(client.case_shape, seed, values))
    repeating, recased = copied(full), copied(full)
    for _, node in list(walk(repeating)):
        if isinstance(node, list) and node:
            node[:] = client.several(node)
    for _, node, shape in client.case_shape.objects(recased):
        codes = [
            name for name, child in shape.properties.items() if child.constraints.keys() == {"minLength", "maxLength"}
        ]
        node |= {name: node[name].swapcase() for name in codes if name in node}
    return [full, repeating, recased]


def with_awkward_text(client: ApiClient, case: JsonObject, seed: JsonObject) -> JsonObject:
    """For when only one request can be spared: every kind at once, in each text that `case` adds to `seed`."""
    added = [slot for slot in present_slots(client, case) if value_at(seed, pointer_to(slot.path)) is ABSENT]
    return filled(client.case_shape, case, {slot: all_at_once(text_at(case, slot)) for slot in added})
