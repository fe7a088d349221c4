"""Hypothesis variations on the target's own cases, so that generated requests get real matches."""

from hypothesis import strategies as st

from conformance.clients.base import ApiClient
from conformance.fuzz.examples import examples, generating
from conformance.fuzz.slots import Slot, absent_slots, filled, plain_value, present_slots, text_at
from conformance.fuzz.texts import AWKWARD, PLAIN
from conformance.jsondata import JsonObject, pointer_to, value_at

_ID_CHARACTERS = "abcXYZ019-_ #:@,é東"
"""No slash, dot or percent sign: gateways refuse those in a path before the API sees it."""


def _near(text: str) -> st.SearchStrategy[str]:
    slips = [text.upper(), text.lower(), text[:-1], text[1:], f"{text}1", f"{text}A", text[: len(text) // 2]]
    if text.isascii() and text.isdigit() and len(text) < 10:
        slips += [str(int(text) + step) for step in (-2, -1, 1, 2)]
    return st.sampled_from(slips + [awkward(text) for awkward in AWKWARD.values()]) | st.text(max_size=20)


def variations(client: ApiClient, count: int) -> list[JsonObject]:
    seeds = [(seed, present_slots(client, seed), absent_slots(client, seed)) for seed in client.seeds()]

    @st.composite
    def varied(draw: st.DrawFn) -> JsonObject:
        seed, present, absent = draw(st.sampled_from(seeds))

        def some(slots: list[Slot], most: int) -> list[Slot]:
            return draw(st.lists(st.sampled_from(slots), max_size=most)) if slots else []

        values = {slot: draw(_near(text_at(seed, slot))) for slot in some(present, 1)}
        values |= {slot: plain_value(slot.shape, draw(_near(PLAIN))) for slot in some(absent, 3)}
        case = filled(client.case_shape, seed, values)
        for slot in some(present, 1):
            parent = value_at(case, pointer_to(slot.path[:-1]))
            removed = parent.pop(slot.path[-1])
            if not client.is_valid(case):
                parent[slot.path[-1]] = removed
        return case

    with generating():
        return examples(varied(), count, client.session.settings.seed)


def odd_ids(client: ApiClient, count: int) -> list[str]:
    with generating():
        strategy = st.text(_ID_CHARACTERS, min_size=1, max_size=60).map(lambda text: f"x{text}x")
        return examples(strategy, count, client.session.settings.seed)
