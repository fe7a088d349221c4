"""What generated requests hold, and what they find, in whole runs against the built-in Seller."""

import json
import os

import pytest
from harness import COMMAND, json_response

from conformance.catalogue import standard
from conformance.contract.sources import contract_for
from conformance.jsondata import walk
from conformance.traffic.exchange import PROBE_HEADER


def valid_addresses(bench):
    posts = [request for request in bench.requests if request.method == "POST"]
    return [post.json["submittedGeographicAddress"] for post in posts if post.header(PROBE_HEADER) != "invalid"]


def optional_attributes(address_shape):
    """Those that a Buyer may send, in an address or in its sub-address."""
    names = set(address_shape.properties)
    if sub_address := address_shape.properties.get("geographicSubAddress"):
        names.update(sub_address.properties)
    return names - {*address_shape.read_only, *address_shape.required, "@schemaLocation"}


def test_every_optional_attribute_of_every_type_gets_awkward_text_without_chance(bench):
    bench.run(bench.seller("mef121"))
    sent = {}
    for address in valid_addresses(bench):
        for pointer, value in walk(address):
            name = pointer.rpartition("/")[2]
            sent.setdefault((address["@type"], name), []).append(json.dumps(value, ensure_ascii=False))
    family = contract_for(standard("mef121")).operations["GET /geographicAddress/{id}"].responses["200"].shape
    for kind, shape in family.variants.items():
        for name in optional_attributes(shape):
            texts = sent[kind, name]
            for sign in ("東", "\u0301", "  ", "O'Neill"):
                assert any(sign in text for text in texts), (kind, name, sign)
            assert max(map(len, texts)) > 255


def test_generated_requests_keep_to_the_agreed_types_and_get_real_matches(bench):
    outcome = bench.run(bench.seller("mef121", quirks=["fielded-only"]), fuzz=15)
    addresses = valid_addresses(bench)
    assert {address["@type"] for address in addresses} == {"FieldedAddress"}
    assert not [address for address in addresses if address.keys() & {"id", "href", "allowsNewSite", "@schemaLocation"}]
    by_scenario = {}
    for entry in outcome.entries:
        scenario = entry["_lso"]["scenario"].partition("[")[0]
        by_scenario.setdefault(scenario, []).append(entry["response"])
    to_variations = by_scenario["test_variations_on_the_targets_own_cases"]
    assert any("bestMatch" in response["content"]["text"] for response in to_variations)
    assert {response["status"] for response in by_scenario["test_invalid_requests_from_the_contract"]} == {400}
    assert len(by_scenario["test_valid_requests_from_the_contract"]) >= 5


def test_a_failure_is_shrunk_and_grouped_by_cause(bench):
    outcome = bench.run(bench.seller("mef121", quirks=["echo-escaped"]))
    (evidence,) = outcome.rows()["R15"]["evidence"]
    address = json.loads(evidence["request"]["body"])["submittedGeographicAddress"]
    assert set(address) == {"@type", "streetName", "city", "country", "geographicSubAddress"}
    assert list(address["geographicSubAddress"]) == ["buildingName"]
    assert len(evidence["expected"]) <= 12
    assert evidence["count"] > 1


def test_a_refusal_of_one_attribute_does_not_hide_a_fault_in_another(bench):
    async def refuse_awkward_extensions(request, inner):
        if request.method == "POST":
            for pointer, value in walk(request.json):
                if pointer.endswith("/postcodeExtension") and str(value).startswith("7 "):
                    return json_response(422, [{"code": "invalidFormat", "reason": "Digits only"}])
        return await inner(request)

    seller = bench.seller("mef121", quirks=["echo-in-latin-1"], wrap=refuse_awkward_extensions)
    assert bench.run(seller).with_status("fail") == {"R15"}


@pytest.mark.slow
@pytest.mark.parametrize("standard_id", ["mef121", "mplify122.1"])
def test_a_seed_replays_in_another_process(bench, standard_id):
    file = bench.write(bench.seller(standard_id))

    def sent(seed, hash_seed):
        bench.requests.clear()
        bench.process(
            *COMMAND, "run", file, "--seed", seed, "--fuzz", 8, env=os.environ | {"PYTHONHASHSEED": hash_seed}
        )
        return sorted((request.url, request.body) for request in bench.requests)

    assert sent(7, "1") == sent(7, "2") != sent(8, "1")
    assert {path.name for path in bench.folder.iterdir()} == {"target.json", "reports"}
