"""Telling which version of an API a Seller has, by how well its exchanges fit each version's contract."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.contract.model import Operation, Shape
from conformance.contract.validate import validator
from conformance.jsondata import ABSENT, abridged
from conformance.onboarding.places import is_at_standard_path, resemblance
from conformance.rules.call import body_is_valid
from conformance.rules.judge import Judgement
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Exchange, Response
from conformance.traffic.redaction import is_secret_name

_BYTES_READ = 8192
"""How much of a body is searched for names."""
_ITEMS_READ = 64
"""How many items or attributes at the top of a successful response are searched. Fewer are at each level below."""
_COMPOUND_NAME = re.compile("[a-z][A-Z_]")


class Fit(NamedTuple):
    """How well some exchanges fit one version. Fits compare as tuples, so the strongest evidence comes first."""

    own_words: int
    """How many of the version's attribute names the Seller used unprompted. A lenient Seller echoes any."""
    understood: bool
    """Whether a request that is valid in this version got a result."""
    signs: int
    """How many weaker signs there are, such as an operation whose response is valid in this version."""
    path: int
    """How much the base looks like the version's own, from 0 to 2."""

    @property
    def strong_evidence(self) -> tuple[int, bool]:
        """The part that can settle the question. Versions that are equal in it are in doubt."""
        return self.own_words, self.understood


def best_version(clients: Sequence[ApiClient], base: str, exchanges: Sequence[Exchange]) -> tuple[ApiClient, str]:
    """The client of the version that fits best, and a remark for the user if another version may be right too."""
    fits = {client: fit(client, base, exchanges) for client in clients}
    best = max(clients, key=lambda client: fits[client])
    rivals = [
        client.standard.id
        for client in clients
        if client is not best and fits[client].strong_evidence == fits[best].strong_evidence
    ]
    if not rivals or is_at_standard_path(best.standard, base):
        return best, ""
    doubt = f"The answers at {base} may also be those of {' or '.join(rivals)}. Check that it is {best.standard.id}."
    return best, doubt


def fit(client: ApiClient, base: str, exchanges: Sequence[Exchange]) -> Fit:
    """How well the exchanges at `base` fit the client's version."""
    operations = client.contract.operations.values()
    unprompted_names: set[str] = set()
    understood = False
    signs = set()
    for exchange in exchanges:
        request, response = exchange.request, exchange.response
        if response is None:
            continue
        operations_on_path = [operation for operation in operations if operation.pattern.search(request.parts.path)]
        words_sent = _words_in(request.url.encode() + b" " + (request.body or b""))
        unprompted_names |= _names_used(client, operations_on_path, response) - words_sent

        for operation in operations_on_path:
            if operation.method != request.method:
                continue
            if _is_valid_request(client, operation, exchange):
                answer = as_answer(client, exchange)
                if answer.succeeded or client.outcome_of(answer):
                    understood = True
                if response.status in (422, 500):
                    # A body of another version is mostly turned away sooner, with 400.
                    signs.add("got past parsing")
            if response.status != 400 and _is_valid_response(operation, response):
                signs.add(operation.key)
    return Fit(len(unprompted_names), understood, len(signs), resemblance(client.standard, base))


def as_answer(client: ApiClient, exchange: Exchange) -> Answer:
    """The exchange as the client's kind of answer. It is not judged: finding an API is no verdict on it."""
    return client.answer_type(exchange, Judgement(), {})


def names_mentioned(client: ApiClient, response: Response) -> set[str]:
    """The names from the version's requests that a response mentions.

    Only compound names count, since a single lower-case word may be plain English.
    """
    operation = client.contract.operations[client.standard.case_operation]
    mentioned = _words_in(response.body) & _request_names(operation)
    return {name for name in mentioned if _COMPOUND_NAME.search(name)}


def _is_valid_request(client: ApiClient, operation: Operation, exchange: Exchange) -> bool:
    """Whether the query and the body are this version's. A request by id looks the same in all, and does not count."""
    if "{id}" in operation.path:
        return False
    request = exchange.request
    parameters = {name for name in request.query if name not in PARTIES and not is_secret_name(name)}
    if not parameters.issubset(operation.query):
        return False
    return body_is_valid(operation, request.json, closed=client.standard.closed)


def _is_valid_response(operation: Operation, response: Response) -> bool:
    content = operation.response(response.status)
    if content is None or content.shape is None or response.json is ABSENT:
        return False
    return validator(content.shape).is_valid(response.json)


def _names_used(client: ApiClient, operations: list[Operation], response: Response) -> set[str]:
    """The version's names in a response: the declared attributes of a success, or those that an error mentions."""
    if response.status >= 300:
        return names_mentioned(client, response)
    body = abridged(response.json, _ITEMS_READ)
    names: set[str] = set()
    for operation in operations:
        for status, content in operation.responses.items():
            if status.startswith("2") and content.shape:
                for _, node, shape in content.shape.objects(body):
                    names |= node.keys() & shape.properties.keys()
    return names


def _words_in(body: bytes | None) -> set[str]:
    text = (body or b"")[:_BYTES_READ].decode(errors="replace")
    return set(re.findall(r"[@\w]+", text))


@cache
def _request_names(operation: Operation) -> frozenset[str]:
    """Every query parameter, attribute, type name and enum value that a request to the operation may have."""
    names = set(operation.query)
    seen: set[Shape] = set()
    to_visit = [operation.request.shape]
    while to_visit:
        shape = to_visit.pop()
        if shape is None or shape in seen:
            continue
        seen.add(shape)
        names.update(shape.properties, shape.variants)
        names.update(str(value) for value in shape.constraints.get("enum", ()))
        to_visit += [shape.items, *shape.properties.values(), *shape.variants.values()]
    return frozenset(names.difference(PARTIES))
