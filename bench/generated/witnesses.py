"""The search for lawful requests that meet conditions, and for the clean Seller's answers to them."""

import asyncio
import json
from random import Random
from urllib.parse import quote, urlencode

from bench.generated.builder import Builder
from bench.generated.conditions import conditions_on
from bench.generated.faults import wrapped
from bench.generated.product_law import law_for
from conformance.jsondata import steps, walk
from conformance.seller.app import Seller
from conformance.traffic.exchange import Request

_ORIGIN = "http://seller.invalid"
"""Only a name: witnesses are handed to the Seller, with no socket."""
_TRIES = 48
_TRIES_TO_CREATE = 12
_WORDINGS_OF_A_CASE = 8
_CHANCE_OF_SHOWN_VALUES = 0.8
_UNKNOWN_ID = "no-such-id"


class WitnessSearch:
    """Finds lawful requests that meet given conditions, and what the faultless Seller answers to them."""

    def __init__(self, scope):
        self._scope = scope
        target = Seller().target(_ORIGIN, [scope.standard])
        self._law = law_for(scope, target)
        self.conditions = {
            operation: list(conditions_on(scope.request_shape(operation))) for operation in scope.operations.values()
        }
        entry = target["standards"][scope.standard.id]
        cases = [self._request_with(case) for kind in scope.standard.cases for case in entry.get(kind, [])]
        self._cases = [(case, asyncio.run(self._results_of(case))) for case in cases]
        shown = _attributes([results for _, results in self._cases])
        self._ids = [*dict.fromkeys(value for name, value in shown if name == "id"), _UNKNOWN_ID]

    def lawful_requests(self, operation, conditions, random, tries=_TRIES):
        """Distinct lawful requests that meet the conditions, the plainest first."""
        starts = [({}, [])]
        if operation is self._scope.case_operation and self._cases:
            starts = self._cases
        shape = self._scope.request_shape(operation)
        by_text = {}
        for attempt in range(tries):
            start, results = starts[attempt % len(starts)]
            # Values of one result, so that filters agree with each other; filler finds the empty results.
            shown = []
            if results and random.random() < _CHANCE_OF_SHOWN_VALUES:
                shown = _attributes(random.choice(results))
            # Some corruptions need an attribute that neither a case nor a condition brings.
            is_in_last_third = attempt >= tries * 2 // 3
            extras = self._some_conditions(operation, random) if is_in_last_third else []
            request = Builder(self._law, random, shown).build(shape, start, [*extras, *conditions])
            if all(condition.holds(request) for condition in conditions) and self._law.allows(operation, request):
                by_text[json.dumps(request, sort_keys=True)] = request
        return [by_text[text] for text in sorted(by_text, key=len)]

    def answers(self, operation, conditions, random):
        """The faultless Seller's answers to `operation`, for requests that meet the conditions."""
        traffic = []
        asyncio.run(self._exercise(self._sender(traffic), operation, conditions, random))
        return [answered for answered in traffic if answered.operation == operation.key]

    async def _exercise(self, send, operation, conditions, random):
        creator = self._scope.creator_of(operation)
        requests = self.lawful_requests(self._scope.conditioned_by(operation), conditions, random)
        if self._scope.is_poll(operation):
            for resource_id in await _create(send, creator, requests):
                await send(operation, {"query": {}}, resource_id)
            return
        ids = self._ids
        if creator:
            creates = self.lawful_requests(creator, [], random, _TRIES_TO_CREATE)
            ids = [*await _create(send, creator, creates), _UNKNOWN_ID]
        if "{id}" not in operation.path:
            ids = [""]
        for request in requests:
            for resource_id in ids:
                await send(operation, request, resource_id)

    def _some_conditions(self, operation, random):
        known = self.conditions[operation]
        return random.sample(known, min(len(known), random.randint(1, 2)))

    def _request_with(self, case):
        location = self._scope.standard.case_location
        path = ["query"] if location == "query" else ["body", *steps(location)]
        for step in reversed(path):
            case = {step: case}
        return case

    async def _results_of(self, case):
        """What the clean Seller shows for a case, by each request that can carry it."""
        operation = self._scope.case_operation
        results = []
        send = self._sender([])
        for seed in range(_WORDINGS_OF_A_CASE):
            request = Builder(self._law, Random(seed)).build(self._scope.request_shape(operation), case, [])
            response = await send(operation, request)
            if response.status == 200 and self._law.allows(operation, request):
                results += response.json if isinstance(response.json, list) else [response.json]
        return results

    def _sender(self, traffic):
        """A function that sends to a Seller of its own, so that no search depends on an earlier one."""
        handle = wrapped(Seller(), self._scope.standard.id, None, traffic)

        async def send(operation, request, resource_id=""):
            path = self._scope.base_path + operation.path.replace("{id}", quote(resource_id, safe=""))
            query = {
                name: value if isinstance(value, str) else json.dumps(value) for name, value in request["query"].items()
            }
            body = json.dumps(request["body"]).encode() if "body" in request else b""
            return await handle(Request(method=operation.method, url=f"{_ORIGIN}{path}?{urlencode(query)}", body=body))

        return send


async def _create(send, creator, requests):
    """The ids of what was made, once the Seller has finished any deferred work."""
    responses = [await send(creator, request) for request in requests]
    await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
    return [response.json["id"] for response in responses if response.status == 201]


def _attributes(value):
    """Each (name, value), at any depth."""
    return [pair for _, node in walk(value) if isinstance(node, dict) for pair in node.items()]
