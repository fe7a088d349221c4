"""Which version of an API some exchanges are with, by what each version's contract makes of them."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.contract.model import Operation, Shape
from conformance.contract.validate import validator
from conformance.jsondata import ABSENT, abridged
from conformance.onboarding.places import is_at_home, resemblance
from conformance.rules.call import body_is_valid
from conformance.rules.judge import Judgement
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Exchange, Response
from conformance.traffic.redaction import is_secret_name

_TEXT_READ = 8192


class Fit(NamedTuple):
    """The strongest evidence first."""

    own_words: int
    """The version's names that the Seller used unprompted. A lenient Seller echoes any."""
    understood: bool
    """A request in this version got a result."""
    signs: int
    path: int


def best_version(clients: Sequence[ApiClient], base: str, exchanges: Sequence[Exchange]) -> tuple[ApiClient, str]:
    """With a remark when the answers leave it open."""
    fits = {client: fit(client, base, exchanges) for client in clients}
    best = max(clients, key=fits.__getitem__)
    rivals = [each.standard.id for each in clients if each is not best and fits[each][:2] == fits[best][:2]]
    if not rivals or is_at_home(best.standard, base):
        return best, ""
    return (
        best,
        f"The answers at {base} may also be those of {' or '.join(rivals)}. Check that it is {best.standard.id}.",
    )


def fit(client: ApiClient, base: str, exchanges: Sequence[Exchange]) -> Fit:
    words: set[str] = set()
    understood, signs = False, set()
    for exchange in exchanges:
        request, response = exchange.request, exchange.response
        if response is None:
            continue
        on_path = [each for each in client.contract.operations.values() if each.pattern.search(request.parts.path)]
        words |= _words_used(client, on_path, response) - _words_in(request.url.encode() + b" " + (request.body or b""))
        for operation in (each for each in on_path if each.method == request.method):
            answer = as_answer(client, exchange)
            if _is_in_its_words(client, operation, exchange):
                understood |= answer.succeeded or bool(client.outcome_of(answer))
                # A body of another version is mostly turned away sooner, with 400.
                signs |= {"got past parsing"} if response.status in (422, 500) else set()
            content = operation.response(response.status)
            if response.status != 400 and content and content.shape and response.json is not ABSENT:
                signs |= {operation.key} if validator(content.shape).is_valid(response.json) else set()
    return Fit(len(words), understood, len(signs), resemblance(client.standard, base))


def as_answer(client: ApiClient, exchange: Exchange) -> Answer:
    """Unjudged: finding an API is no verdict on it."""
    return client.answer_type(exchange, Judgement(), {})


def names_mentioned(client: ApiClient, response: Response) -> set[str]:
    """The names from the version's requests that an answer mentions. A single lower-case word may be plain English."""
    operation = client.contract.operations[client.standard.case_operation]
    return {word for word in _words_in(response.body) & _request_words(operation) if re.search("[a-z][A-Z_]", word)}


def _is_in_its_words(client: ApiClient, operation: Operation, exchange: Exchange) -> bool:
    query = {name for name in exchange.request.query if name not in PARTIES and not is_secret_name(name)}
    return (
        "{id}" not in operation.path
        and query <= operation.query.keys()
        and body_is_valid(operation, exchange.request.json, closed=client.standard.closed)
    )


def _words_used(client: ApiClient, operations: list[Operation], response: Response) -> set[str]:
    if response.status >= 300:
        return names_mentioned(client, response)
    body = abridged(response.json, 64)
    return {
        name
        for operation in operations
        for status, content in operation.responses.items()
        if status.startswith("2") and content.shape
        for _, node, shape in content.shape.objects(body)
        for name in node.keys() & shape.properties.keys()
    }


def _words_in(text: bytes | None) -> set[str]:
    return set(re.findall(r"[@\w]+", (text or b"")[:_TEXT_READ].decode(errors="replace")))


@cache
def _request_words(operation: Operation) -> frozenset[str]:
    seen: set[Shape] = set()

    def names(shape: Shape | None) -> Iterator[str]:
        if shape and shape not in seen:
            seen.add(shape)
            yield from (*shape.properties, *shape.variants, *map(str, shape.constraints.get("enum", ())))
            for child in (shape.items, *shape.properties.values(), *shape.variants.values()):
                yield from names(child)

    return frozenset((*names(operation.request.shape), *operation.query)) - set(PARTIES)
