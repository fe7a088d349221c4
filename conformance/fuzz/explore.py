"""Sending generated cases, and shrinking those that show a new cause of failure."""

import json
from collections.abc import Iterator, Sequence

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.shrink import shrink
from conformance.jsondata import JsonObject
from conformance.traffic.exchange import Intent

MAX_CAUSES_SHRUNK = 3


def _causes(answer: Answer | None) -> Iterator[object]:
    return (finding.cause for _, finding in answer.judgement.findings) if answer else iter(())


def explore(client: ApiClient, cases: Sequence[JsonObject], settings: Sequence[JsonObject] = ()) -> list[Answer | None]:
    """The answer to each case, once it is within the terms. None for one that could not be sent."""
    lawful = [client.within_terms(case) for case in cases]
    valid = [index for index, case in enumerate(lawful) if client.is_valid(case)]
    settings = settings or [{}] * len(cases)
    known = set(client.session.causes_seen)
    sent = dict(
        zip(
            valid,
            client.try_all([client.ask_with(lawful[index], settings[index]) for index in valid], Intent.GENERATED),
            strict=True,
        )
    )
    if None in sent.values() and client.session.wire.is_sparing:
        client.note(f"{client.standard.id}: the answers are so large that some generated requests were not sent.")
    smallest: dict[object, int] = {}
    for index in sorted(sent, key=lambda index: len(json.dumps(lawful[index]))):
        answer = sent[index]
        # Each step towards a hang would cost a whole timeout.
        if answer and answer.exchange.seconds < client.session.target.limits.timeout:
            for cause in _causes(answer):
                if (client.standard.id, cause) not in known:
                    smallest.setdefault(cause, index)
    for cause, index in list(smallest.items())[:MAX_CAUSES_SHRUNK]:
        _shrink_for(client, cause, lawful[index], settings[index])
    return [sent.get(index) for index in range(len(cases))]


def _shrink_for(client: ApiClient, cause: object, case: JsonObject, settings: JsonObject) -> None:
    """The report shows the smallest request of each cause, so sending the smaller ones is all there is to do."""

    def is_lawful(candidate: JsonObject) -> bool:
        return client.is_valid(candidate) and client.within_terms(candidate) == candidate

    def still_fails(candidate: JsonObject) -> bool:
        return cause in _causes(client.try_all([client.ask_with(candidate, settings)], Intent.GENERATED)[0])

    shrink(case, is_lawful, still_fails)
