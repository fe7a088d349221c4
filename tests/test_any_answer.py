"""Whatever JSON comes, in whichever place, no rule and no scenario crashes."""

import json
import os
import random
from dataclasses import replace

import pytest
from harness import edited
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from conformance.catalogue import distinct_apis
from conformance.contract.sources import contract_for
from conformance.jsondata import steps, value_at, walk
from conformance.rules.judge import Judge
from conformance.target.sections import Terms
from conformance.traffic.exchange import Intent
from conformance.traffic.har_reader import exchange_from

GONE = object()
JUNK = [
    GONE,
    None,
    True,
    0,
    1.5,
    "",
    "x",
    [],
    [None],
    [[]],
    ["x"],
    [{}],
    {},
    {"id": {}},
    {"@type": []},
    [{"@type": {}, "id": []}],
]
EVERY_TERM = Terms.model_validate(
    {"manyBuyers": True, "manySellers": False, "spatialRef": "x", "representations": ["point"], "decimals": 2}
    | {"fieldedAttributes": ["city"], "formattedLanguage": True, "labelLanguage": True, "elevation": True}
    | {"queryPlaces": ["GeographicAddressRef"], "sitePlace": "GeographicAddressRef"}
)


def damaged(message, choose):
    if not message.body or message.json_error:
        return message
    holder = {"body": json.loads(message.body)}
    pointer, junk = choose([pointer for pointer, _ in walk(holder) if pointer]), choose(JUNK)
    parent, name = value_at(holder, pointer.rpartition("/")[0]), steps(pointer)[-1]
    key = int(name) if isinstance(parent, list) else name
    parent.pop(key) if junk is GONE else parent.__setitem__(key, junk)
    return replace(message, body=json.dumps(holder["body"]).encode() if holder else b"")


@pytest.mark.slow
@pytest.mark.parametrize("standard", distinct_apis(), ids=lambda each: each.id)
def test_no_rule_crashes(clean_run, standard):
    entries = clean_run(standard.id).entries
    exchanges = [exchange_from(each) for each in entries if each["_lso"]["intent"] in ("scripted", "event")]
    judges = [Judge(standard, contract_for(standard), EVERY_TERM, role) for role in ("seller", "buyer")]

    @settings(max_examples=20, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(st.randoms(use_true_random=True))
    def check(chance):
        for exchange in exchanges:
            for side in ("request", "response"):
                changed = replace(
                    exchange, intent=Intent.RECORDED, **{side: damaged(getattr(exchange, side), chance.choice)}
                )
                assert [judge.judge(changed).crashes for judge in judges] == [{}, {}], getattr(changed, side).body

    check()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("LSO_CHAOS_SEEDS", 2))))
def test_no_scenario_crashes(bench, seed):
    async def chaotic(request, inner):
        chance = random.Random(f"{seed} {request.parts.path} {request.body}")
        response = await inner(request)
        return damaged(response, chance.choice) if chance.random() < 0.7 else response

    target = bench.seller(*(each.id for each in distinct_apis()), wrap=chaotic)
    for entry in (each for each in target["standards"].values() if "deferred" in each):
        entry |= {"notificationTimeout": 0.5, "deferredTimeout": 0.5}
    outcome = bench.run(target)
    assert (outcome.code, outcome.report["cutShort"]) == (1, None)
    assert "crashed" not in json.dumps(outcome.report)


def test_a_status_that_is_a_list_crashes_no_search(bench):
    async def listing_the_status(request, inner):
        response = await inner(request)
        return edited(response, lambda site: site.update(status=["active"])) if response.status == 201 else response

    outcome = bench.run(bench.seller("tmf674b", wrap=listing_the_status), "--only=T2")
    assert (outcome.code, outcome.report["cutShort"]) == (1, None)
