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
_UNKNOWN_ID = "no-such-id"


class WitnessSearch:
    def __init__(self, scope):
        self._scope = scope
        target = Seller().target(_ORIGIN, [scope.standard])
        self._law = law_for(scope, target)
        self.conditions = {each: list(conditions_on(scope.request_shape(each))) for each in scope.operations.values()}
        entry = target["standards"][scope.standard.id]
        cases = [self._request_with(case) for kind in scope.standard.cases for case in entry.get(kind, [])]
        self._cases = [(case, asyncio.run(self._results_of(case))) for case in cases]
        shown = [pair for _, results in self._cases for result in results for pair in _attributes(result)]
        self._ids = [*dict.fromkeys(value for name, value in shown if name == "id"), _UNKNOWN_ID]

    def lawful_requests(self, operation, conditions, random, tries=_TRIES):
        """The plainest first."""
        starts = self._cases if operation is self._scope.case_operation and self._cases else [({}, [])]
        shape, found = self._scope.request_shape(operation), {}
        for attempt in range(tries):
            start, results = starts[attempt % len(starts)]
            # Values of one result, so that filters agree with each other; filler finds the empty results.
            shown = _attributes(random.choice(results)) if results and random.random() < 0.8 else []
            # Some corruptions need an attribute that neither a case nor a condition brings.
            extras = self._some_conditions(operation, random) if attempt >= tries * 2 // 3 else []
            request = Builder(self._law, random, shown).build(shape, start, [*extras, *conditions])
            if all(each.holds(request) for each in conditions) and self._law.allows(operation, request):
                found[json.dumps(request, sort_keys=True)] = request
        return [found[text] for text in sorted(found, key=len)]

    def answers(self, operation, conditions, random):
        traffic = []
        asyncio.run(self._exercise(self._sender(traffic), operation, conditions, random))
        return [answered for answered in traffic if answered.operation == operation.key]

    async def _exercise(self, send, operation, conditions, random):
        scope, creator = self._scope, self._scope.creator_of(operation)
        requests = self.lawful_requests(scope.conditioned_by(operation), conditions, random)
        if scope.is_poll(operation):
            for made in await _create(send, creator, requests):
                await send(operation, {"query": {}}, made)
            return
        ids = self._ids
        if creator:
            ids = [*await _create(send, creator, self.lawful_requests(creator, [], random, tries=12)), _UNKNOWN_ID]
        for request in requests:
            for resource_id in ids if "{id}" in operation.path else [""]:
                await send(operation, request, resource_id)

    def _some_conditions(self, operation, random):
        known = self.conditions[operation]
        return random.sample(known, min(len(known), random.randint(1, 2)))

    def _request_with(self, case):
        location = self._scope.standard.case_location
        for step in reversed(["query"] if location == "query" else ["body", *steps(location)]):
            case = {step: case}
        return case

    async def _results_of(self, case):
        """What the clean Seller shows for a case, by each request that can carry it."""
        operation, results = self._scope.case_operation, []
        send = self._sender([])
        for seed in range(8):
            request = Builder(self._law, Random(seed)).build(self._scope.request_shape(operation), case, [])
            response = await send(operation, request)
            if response.status == 200 and self._law.allows(operation, request):
                results += response.json if isinstance(response.json, list) else [response.json]
        return results

    def _sender(self, traffic):
        """To a Seller of its own, so that no search depends on an earlier one."""
        handle = wrapped(Seller(), self._scope.standard.id, None, traffic)

        async def send(operation, request, resource_id=""):
            path = self._scope.base_path + operation.path.replace("{id}", quote(resource_id, safe=""))
            query = {
                name: each if isinstance(each, str) else json.dumps(each) for name, each in request["query"].items()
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
    return [pair for _, node in walk(value) if isinstance(node, dict) for pair in node.items()]
