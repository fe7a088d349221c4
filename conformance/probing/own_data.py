"""The Seller's own data, altered: ids in its own format, and cases one step away from a real one."""

import json
import re
from collections.abc import Callable

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.fuzz.explore import explore
from conformance.fuzz.slots import filled, present_slots, text_at
from conformance.jsondata import JsonObject, content_of, walk
from conformance.traffic.exchange import Intent

NONSENSE = "Zqxv"
MAX_OWN_CASES = 3
MAX_LATE_RETRIEVALS = 6
_ODD_IDS = ("987654321987", "x #:@é東 " + "x" * 300)
"""No slash, dot or percent sign: gateways refuse those in a path before the API sees it."""
_CYCLES = ("0123456789", "abcdef", "ghijklmnopqrstuvwxyz", "ABCDEF", "GHIJKLMNOPQRSTUVWXYZ")
"""A character is replaced within its cycle, so that a number stays a number, and a UUID a UUID."""


def _shifted(text: str, step: int) -> str:
    cycles = [next((each for each in _CYCLES if char in each), char) for char in text]
    return "".join(cycle[(cycle.index(char) + step) % len(cycle)] for char, cycle in zip(text, cycles, strict=True))


_FAR_OFF = "9871"
"""A number near a real one may be real too."""


def altered_ids(real: str) -> list[str]:
    """In the same format, which a Seller may look up by another path than a plainly foreign id."""
    runs = list(re.finditer("[0-9]+", real)) or list(re.finditer("[A-Za-z]+", real))
    if not runs:
        return [f"{real}7"]
    start, end = runs[-1].span()
    far = (
        real[:start]
        + ("9" * (end - start - 1) + "7" if real[start].isdigit() else _shifted(real[start:end], 3))
        + real[end:]
    )
    last = real[:-1] + _shifted(real[-1], 5)
    return [each for each in dict.fromkeys((far, last, real[:-1], f"{real}7")) if each.strip(" ./") and each != real]


def expect_404_for_unknown_ids(client: ApiClient, ask: Callable[[str], Ask], real_ids: list[str], message: str) -> None:
    """Passes only on a route that is known to exist, since any other path gets 404 too."""
    foreign = client.send_all([ask(each) for each in client.unknown_ids])
    for answer in foreign:
        answer.expect_status(404, message)
    for answer in filter(None, client.try_all([ask(each) for each in _ODD_IDS], Intent.GENERATED)):
        # A server in front of the API may turn such a path away in its own words.
        if answer.succeeded or answer.status >= 500 or (answer.status in (400, 422) and answer.error_codes):
            _expect_404(answer, message)
    formats = {re.sub(r"[^\W_]+", "x", each): each for each in reversed(real_ids)}
    near = [each for real in list(formats.values())[-2:] for each in altered_ids(real) if each not in real_ids]
    # The id of a thing of another kind, as the cases hold it.
    others = [text for at, text in walk(client.seeds()) if re.search("[/.]id$", at) and isinstance(text, str)]
    near += [each for each in others[:1] if each not in real_ids]
    for altered, given in zip(near, client.try_all([ask(each) for each in near], Intent.GENERATED), strict=True):
        # An altered id may name another real thing.
        if given and not (given.succeeded and str(given.at("/id")) == altered):
            _expect_404(given, "An unknown id in the Seller's own format did not get 404.")
    if real_ids and not any(answer.succeeded for answer in client.send_all([ask(each) for each in real_ids[:2]])):
        raise Unexamined("The ids that the Seller gave out get no answer either, so a 404 shows nothing.")
    if not real_ids and _is_any_paths_404(client, foreign[0]):
        raise NoSuchRoute("Any other path gets the same 404, and no real id shows that this route exists.")


class NoSuchRoute(Unexamined):
    """Nothing tells the operation's 404 from that of a path which is not served."""


def _expect_404(answer: Answer, message: str) -> None:
    if answer.exchange.answer:
        answer.expect_status(404, message)


def _is_any_paths_404(client: ApiClient, answer: Answer) -> bool:
    def gist(each: Answer) -> str:
        """Without the path, and without trace ids and times."""
        text = json.dumps([each.status, each.at("/code") or "", each.at("/reason") or ""])
        for step in each.exchange.request.parts.path.split("/")[-2:]:
            text = text.replace(step, "")
        return re.sub(r"[0-9a-f-]{8,}", "", text)

    control = client.try_all([Ask("GET /noSuchResource/{id}", client.unknown_ids[0])], Intent.UNJUDGED)[0]
    return not answer.error_codes or control is None or gist(control) == gist(answer)


def neighbours(client: ApiClient) -> list[tuple[JsonObject, Answer | None]]:
    """Each identifying attribute of a real case changed, one at a time, and what the Seller found sent back to it."""
    seeds = client.seeds()
    cases: list[JsonObject] = []
    for seed in {client.kind_of(seed): seed for seed in reversed(seeds)}.values():
        for slot in present_slots(client, seed):
            text = text_at(seed, slot)
            if client.identifies(slot.path[-1]):
                others = altered_ids(text)[:1] if any(map(str.isdigit, text)) else [NONSENSE]
                others += [_FAR_OFF] * (text.isdigit() and len(text) < len(_FAR_OFF))
                others += altered_ids(text)[2:] if slot.path[-1].lower().endswith("id") else []
                cases += [client.within_terms(filled(client.case_shape, seed, {slot: each})) for each in others]
    found = [case for answer in filter(None, client.first_answers(seeds)) for case in client.cases_from(answer)]
    richest = sorted((case for case in found if case not in seeds), key=lambda case: -len(list(walk(case))))
    own = [client.within_terms(case) for case in richest[:MAX_OWN_CASES]]
    failing = [case for kind in list(client.standard.cases)[1:] for case in client.data.cases(kind)[-1:]]
    cases += [each for case in failing for each in client.refinements(case)]
    answers = explore(client, [*own, *cases])
    use_cases = [
        row for row in client.standard.rows.values() if row.ours and client.standard.case_operation in row.touches
    ]
    for answer in filter(None, answers[: len(own)]):
        if answer.status == 500:
            breach = answer.fail("", "a result", 500, "The Seller fails on a request in its own words.", "status")
            client.hold([breach], *(row.same_as or row.id for row in use_cases))
    return list(zip([*own, *cases], answers, strict=True))


def retrieve_what_was_shown(client: ApiClient, answers: list[Answer]) -> None:
    """Generated requests draw out ids that the target's cases do not. Those must be retrievable too."""
    seen = [
        each for answer in filter(None, client.first_answers(client.seeds())) for each in client.resources_in(answer)
    ]
    known = {repr(each.get("id")) for each in seen} | set(map(content_of, seen))
    shown = (each for answer in answers for each in client.resources_in(answer) if isinstance(each.get("id"), str))
    new = {
        content_of(each): each["id"]
        for each in shown
        if each["id"] and not {repr(each["id"]), content_of(each)} & known
    }
    ids = list(dict.fromkeys(new.values()))[:MAX_LATE_RETRIEVALS]
    for answer in client.try_all([client.ask_by_id(each) for each in ids], Intent.SCRIPTED):
        if answer and answer.exchange.answer and answer.status != 501:
            with client.holding(*(row.same_as or row.id for row in client.standard.sharing("retrieved_id"))):
                answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")
