"""Sending generated cases, and shrinking those that show a new cause of failure."""

import json
from collections.abc import Sequence

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.shrink import shrink
from conformance.jsondata import JsonObject
from conformance.traffic.exchange import Intent

MAX_CAUSES_SHRUNK = 3


def explore(client: ApiClient, cases: Sequence[JsonObject], settings: Sequence[JsonObject] = ()) -> list[Answer | None]:
    """Bring each case within the agreed terms, send it, and give its answer. None for one that could not be sent.

    `settings` has, for each case, those of `client.settings()` that go with it.
    """
    cases = [client.within_terms(case) for case in cases]
    settings = settings or [{}] * len(cases)
    valid_indexes = [index for index, case in enumerate(cases) if client.is_valid(case)]
    earlier_causes = set(client.session.causes_seen)

    asks = [client.ask_with(cases[index], settings[index]) for index in valid_indexes]
    answers = dict(zip(valid_indexes, client.try_all(asks, Intent.GENERATED), strict=True))
    if None in answers.values() and client.session.wire.skips_optional_requests:
        client.note(f"{client.standard.id}: the answers are so large that some generated requests were not sent.")

    smallest_by_cause: dict[object, int] = {}
    for index in sorted(answers, key=lambda index: len(json.dumps(cases[index]))):
        answer = answers[index]
        # A request that timed out is not shrunk, since each step could cost another whole timeout.
        if answer is None or answer.exchange.seconds >= client.session.target.limits.timeout:
            continue
        for cause in _causes(answer):
            if (client.standard.id, cause) not in earlier_causes:
                smallest_by_cause.setdefault(cause, index)
    for cause in list(smallest_by_cause)[:MAX_CAUSES_SHRUNK]:
        index = smallest_by_cause[cause]
        _send_smaller_cases(client, cause, cases[index], settings[index])

    return [answers.get(index) for index in range(len(cases))]


def _causes(answer: Answer) -> list[object]:
    return [finding.cause for _, finding in answer.judgement.findings]


def _send_smaller_cases(client: ApiClient, cause: object, case: JsonObject, settings: JsonObject) -> None:
    """Shrink `case` while it shows `cause`. No result is needed: the report picks each cause's smallest request."""

    def is_lawful(candidate: JsonObject) -> bool:
        return client.is_valid(candidate) and client.within_terms(candidate) == candidate

    def still_fails(candidate: JsonObject) -> bool:
        (answer,) = client.try_all([client.ask_with(candidate, settings)], Intent.GENERATED)
        return answer is not None and cause in _causes(answer)

    shrink(case, is_lawful, still_fails)
