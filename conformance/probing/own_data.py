"""Probes made by altering the Seller's own data: ids in its own format, and cases one step away from a real one."""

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
"""A word that is in nobody's data."""
MAX_OWN_CASES = 3
"""The most cases that are built from the Seller's answers and sent back to it."""
MAX_LATE_RETRIEVALS = 6
"""The most ids that are retrieved because generated requests drew them out."""
_MAX_ID_FORMATS = 2
_MAX_REAL_RETRIEVALS = 2
_ODD_IDS = ("987654321987", "x #:@é東 " + "x" * 300)
"""No slash, dot or percent sign: gateways refuse those in a path before the API sees it."""
_ALPHABETS = ("0123456789", "abcdef", "ghijklmnopqrstuvwxyz", "ABCDEF", "GHIJKLMNOPQRSTUVWXYZ")
"""A character is replaced by another of the same alphabet, so that a number stays a number, and a UUID a UUID."""
_DISTANT_NUMBER = "9871"
"""For a short number, whose near neighbours may be real too."""


class NoSuchRoute(Unexamined):
    """The operation's 404 cannot be told from the 404 of a path that is not served."""


# Unknown ids


def altered_ids(real: str) -> list[str]:
    """Ids in the format of `real`: a distant one, then with the last character changed, dropped, and one added.

    A Seller may look these up by other code than a plainly foreign id.
    """
    runs = list(re.finditer("[0-9]+", real)) or list(re.finditer("[A-Za-z]+", real))
    if not runs:
        return [f"{real}7"]
    last_run = runs[-1]
    text = last_run.group()
    replacement = "7".rjust(len(text), "9") if text.isdigit() else _shifted(text, places=3)
    candidates = [
        real[: last_run.start()] + replacement + real[last_run.end() :],
        real[:-1] + _shifted(real[-1], places=5),
        real[:-1],
        f"{real}7",
    ]
    return [candidate for candidate in dict.fromkeys(candidates) if candidate.strip(" ./") and candidate != real]


def _shifted(text: str, places: int) -> str:
    """`text`, with each letter and digit moved on within its alphabet."""
    shifted = ""
    for character in text:
        alphabet = next((alphabet for alphabet in _ALPHABETS if character in alphabet), character)
        shifted += alphabet[(alphabet.index(character) + places) % len(alphabet)]
    return shifted


def expect_404_for_unknown_ids(client: ApiClient, ask: Callable[[str], Ask], real_ids: list[str], message: str) -> None:
    """Expect 404 from the request that `ask` makes of a foreign id, an odd one, and one that looks like `real_ids`.

    This passes only on a route that is known to exist, since any other path gets 404 too.
    """
    foreign_answers = client.send_all([ask(unknown_id) for unknown_id in client.unknown_ids])
    for answer in foreign_answers:
        answer.expect_status(404, message)
    _expect_404_for_odd_ids(client, ask, message)
    _expect_404_for_lookalike_ids(client, ask, real_ids)

    if real_ids:
        answers = client.send_all([ask(real_id) for real_id in real_ids[:_MAX_REAL_RETRIEVALS]])
        if not any(answer.succeeded for answer in answers):
            raise Unexamined(
                f"An id that the Seller gave out got {answers[0].status}, so a 404 for an unknown id shows nothing."
            )
    elif _is_like_any_unserved_path(client, foreign_answers[0]):
        raise NoSuchRoute("Any other path gets the same 404, and no real id shows that this route exists.")


def _expect_404_for_odd_ids(client: ApiClient, ask: Callable[[str], Ask], message: str) -> None:
    for answer in client.try_all([ask(odd_id) for odd_id in _ODD_IDS], Intent.GENERATED):
        if answer is None or answer.exchange.answer is None:
            continue
        # A server in front of the API may refuse such a path in a format of its own. That is not held against it.
        is_refused_by_the_api = answer.status in (400, 422) and bool(answer.error_codes)
        if answer.succeeded or answer.status >= 500 or is_refused_by_the_api:
            answer.expect_status(404, message)


def _expect_404_for_lookalike_ids(client: ApiClient, ask: Callable[[str], Ask], real_ids: list[str]) -> None:
    ids = _lookalike_ids(client, real_ids)
    answers = client.try_all([ask(lookalike) for lookalike in ids], Intent.GENERATED)
    for lookalike, answer in zip(ids, answers, strict=True):
        if answer is None or answer.exchange.answer is None:
            continue
        names_another_real_thing = answer.succeeded and str(answer.at("/id")) == lookalike
        if not names_another_real_thing:
            answer.expect_status(404, "An unknown id in the Seller's own format did not get 404.")


def _lookalike_ids(client: ApiClient, real_ids: list[str]) -> list[str]:
    """Alterations of a real id of each format, and the id of a thing of another kind, taken from the cases."""
    first_by_format = {re.sub(r"[^\W_]+", "x", real_id): real_id for real_id in reversed(real_ids)}
    ids = []
    for real_id in list(first_by_format.values())[-_MAX_ID_FORMATS:]:
        ids += altered_ids(real_id)
    for pointer, value in walk(client.seeds()):
        if pointer.endswith(("/id", ".id")) and isinstance(value, str):
            ids.append(value)
            break
    return [lookalike for lookalike in ids if lookalike not in real_ids]


def _is_like_any_unserved_path(client: ApiClient, answer: Answer) -> bool:
    """Whether the 404 in `answer` could be what the server says to any path that it does not serve."""
    (control,) = client.try_all([Ask("GET /noSuchResource/{id}", client.unknown_ids[0])], Intent.UNJUDGED)
    return not answer.error_codes or control is None or _error_gist(control) == _error_gist(answer)


def _error_gist(answer: Answer) -> str:
    """An error's status, code and reason, without the path, trace ids and times, which differ between requests."""
    text = json.dumps([answer.status, answer.at("/code") or "", answer.at("/reason") or ""])
    for step in answer.exchange.request.parts.path.split("/")[-2:]:
        text = text.replace(step, "")
    return re.sub(r"[0-9a-f-]{8,}", "", text)


# Cases near the real ones


def seed_of_each_kind(client: ApiClient) -> list[JsonObject]:
    """The first seed of each kind, with the kinds in reverse order."""
    return list({client.kind_of(seed): seed for seed in reversed(client.seeds())}.values())


def neighbours(client: ApiClient) -> list[tuple[JsonObject, Answer | None]]:
    """Send cases that are near the target's own, and give each with its answer.

    They are what the Seller found, sent back to it; the seeds with one identifying attribute changed; and
    refinements of the cases that do not match.
    """
    altered = []
    for seed in seed_of_each_kind(client):
        altered += _with_one_identifier_changed(client, seed)
    from_the_seller = _cases_from_the_sellers_answers(client)
    refined = []
    for kind in list(client.standard.cases)[1:]:
        if cases_of_kind := client.data.cases(kind):
            refined += client.refinements(cases_of_kind[-1])

    cases = [*from_the_seller, *altered, *refined]
    answers = explore(client, cases)
    for answer in answers[: len(from_the_seller)]:
        if answer and answer.status == 500:
            _fail_the_use_cases(client, answer)
    return list(zip(cases, answers, strict=True))


def _with_one_identifier_changed(client: ApiClient, seed: JsonObject) -> list[JsonObject]:
    cases = []
    for slot in present_slots(client, seed):
        name = slot.path[-1]
        if client.identifies(name):
            for text in _other_identifiers(name, text_at(seed, slot)):
                cases.append(client.within_terms(filled(client.case_shape, seed, {slot: text})))
    return cases


def _other_identifiers(name: str, text: str) -> list[str]:
    """Values for the attribute `name` that likely identify nothing, in place of `text`."""
    altered = altered_ids(text)
    has_digits = any(character.isdigit() for character in text)
    others = altered[:1] if has_digits else [NONSENSE]
    if text.isdigit() and len(text) < len(_DISTANT_NUMBER):
        others.append(_DISTANT_NUMBER)
    if name.lower().endswith("id"):
        others += altered[2:]  # One character shorter, and one longer.
    return others


def _cases_from_the_sellers_answers(client: ApiClient) -> list[JsonObject]:
    """The most detailed of the cases that describe what the seeds found."""
    seeds = client.seeds()
    cases = []
    for answer in client.first_answers(seeds):
        if answer:
            cases += [case for case in client.cases_from(answer) if case not in seeds]
    cases.sort(key=lambda case: len(list(walk(case))), reverse=True)
    return [client.within_terms(case) for case in cases[:MAX_OWN_CASES]]


def _fail_the_use_cases(client: ApiClient, answer: Answer) -> None:
    standard = client.standard
    use_cases = [row for row in standard.rows.values() if row.ours and standard.case_operation in row.touches]
    message = "The Seller answered 500 to a request built from data that it had itself returned."
    breach = answer.fail("", "a result", 500, message, "status")
    client.hold([breach], *(row.same_as or row.id for row in use_cases))


# Ids that generated requests drew out


def retrieve_what_was_shown(client: ApiClient, answers: list[Answer]) -> None:
    """Retrieve a few of the things that `answers` show and the target's own cases do not, and expect 200."""
    ids = _new_ids(client, answers)[:MAX_LATE_RETRIEVALS]
    for answer in client.try_all([client.ask_by_id(new_id) for new_id in ids], Intent.SCRIPTED):
        if answer and answer.exchange.answer and answer.status != 501:
            with client.holding(*(row.same_as or row.id for row in client.standard.sharing("retrieved_id"))):
                answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")


def _new_ids(client: ApiClient, answers: list[Answer]) -> list[str]:
    """One id for each thing in `answers` that the seeds did not find. A Seller may give one thing many ids."""
    known = []
    for seed_answer in client.first_answers(client.seeds()):
        if seed_answer:
            known += client.resources_in(seed_answer)
    known_ids = {resource["id"] for resource in known if isinstance(resource.get("id"), str)}
    known_contents = {content_of(resource) for resource in known}

    ids_by_content = {}
    for answer in answers:
        for resource in client.resources_in(answer):
            resource_id = resource.get("id")
            if not isinstance(resource_id, str) or not resource_id or resource_id in known_ids:
                continue
            content = content_of(resource)
            if content not in known_contents:
                ids_by_content[content] = resource_id
    return list(dict.fromkeys(ids_by_content.values()))
