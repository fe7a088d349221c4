"""Random variations on the target's own cases, drawn by Hypothesis, so that generated requests get real matches."""

from hypothesis import strategies as st

from conformance.clients.base import ApiClient
from conformance.fuzz.examples import examples, generating
from conformance.fuzz.filling import plain_value
from conformance.fuzz.slots import Slot, absent_slots, filled, present_slots, text_at
from conformance.fuzz.texts import AWKWARD, PLAIN
from conformance.jsondata import Json, JsonObject, pointer_to, value_at

_ID_CHARACTERS = "abcXYZ019-_ #:@,é東"
"""No slash, dot or percent sign: gateways refuse those in a path before the API sees it."""
_MAX_DIGITS_OF_A_NUMBER = 9


def variations(client: ApiClient, count: int) -> list[JsonObject]:
    """At most `count` cases. Each is a seed with up to one text changed, three values added and one text removed."""
    seeds = [(seed, present_slots(client, seed), absent_slots(client, seed)) for seed in client.seeds()]

    @st.composite
    def varied(draw: st.DrawFn) -> JsonObject:
        seed, present, absent = draw(st.sampled_from(seeds))
        values: dict[Slot, Json] = {}
        for slot in _draw_slots(draw, present, most=1):
            values[slot] = draw(_texts_near(text_at(seed, slot)))
        for slot in _draw_slots(draw, absent, most=3):
            values[slot] = plain_value(slot.shape, draw(_texts_near(PLAIN)))
        case = filled(client.case_shape, seed, values)
        for slot in _draw_slots(draw, present, most=1):
            _remove_if_optional(client, case, slot)
        return case

    with generating():
        return examples(varied(), count, client.session.settings.seed)


def _draw_slots(draw: st.DrawFn, slots: list[Slot], most: int) -> list[Slot]:
    if not slots:
        return []
    return draw(st.lists(st.sampled_from(slots), max_size=most))


def _texts_near(text: str) -> st.SearchStrategy[str]:
    """Typing slips in `text`, awkward forms of it, or any short text."""
    slips = [text.upper(), text.lower(), text[:-1], text[1:], f"{text}1", f"{text}A", text[: len(text) // 2]]
    if text.isascii() and text.isdigit() and len(text) <= _MAX_DIGITS_OF_A_NUMBER:
        slips += [str(int(text) + step) for step in (-2, -1, 1, 2)]
    awkward_forms = [make_awkward(text) for make_awkward in AWKWARD.values()]
    return st.sampled_from(slips + awkward_forms) | st.text(max_size=20)


def _remove_if_optional(client: ApiClient, case: JsonObject, slot: Slot) -> None:
    parent = value_at(case, pointer_to(slot.path[:-1]))
    name = slot.path[-1]
    removed = parent.pop(name)
    if not client.is_valid(case):
        parent[name] = removed


def odd_ids(client: ApiClient, count: int) -> list[str]:
    """At most `count` random ids, with characters that need encoding in a URL."""
    with generating():
        strategy = st.text(_ID_CHARACTERS, min_size=1, max_size=60).map(lambda text: f"x{text}x")
        return examples(strategy, count, client.session.settings.seed)
