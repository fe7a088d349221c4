"""Our contracts: they equal the official files, `--spec` replaces them, and `spec fetch` brings those files."""

import hashlib
import shutil
from collections.abc import Callable
from typing import NamedTuple

import pytest
import yaml
from harness import CORK

from conformance.catalogue import standard
from conformance.contract.pins import pins
from conformance.contract.sources import contract_for
from conformance.contract.validate import problems
from conformance.files import shipped

ADDRESS_IN_SDK = "productApi/serviceability/address/geographicAddressManagement.api.yaml"


def address_v7():
    """A fresh copy of our contract for MEF 121, for a test to edit."""
    return yaml.safe_load((shipped("specs") / "address-v7.yaml").read_text())


def own_part(spec, name):
    """The part of a schema that it adds to the one it extends."""
    return spec["components"]["schemas"][name]["allOf"][1]


def official_file(shared, pin):
    """The path of a pinned file: under the name that `spec fetch` gives it, or in one of the SDK checkouts."""
    places = [shared / "official" / pin.file, *sorted(shared.glob(f"sdk/*/{pin.path}"))]
    return next(path for path in places if path.is_file() and pin.fits(path.read_bytes()))


@pytest.mark.parametrize("pin", pins(), ids=lambda pin: pin.file)
def test_our_contract_equals_the_pinned_file_on_the_wire(bench, shared, pin):
    official = official_file(shared, pin)
    for sides in ((pin.standard, official), (official, pin.standard)):
        outcome = bench.cli("spec", "diff", *sides)
        assert outcome.code == 0
        assert outcome.text.splitlines()[-1] == "No change on the wire."


def test_every_official_file_is_pinned(shared):
    official_names = {path.name for path in (shared / "official").iterdir() if path.suffix in (".yaml", ".json")}
    assert official_names <= {pin.file for pin in pins()}


@pytest.mark.parametrize(
    ("address", "pointer"),
    [
        (CORK | {"city": 4}, "/city"),
        ({"@type": "FormattedAddress", "addrLine1": "x", "country": "y"}, "/city"),
        (CORK | {"@type": "GeographicAddress"}, "/@type"),
        (
            CORK | {"associatedGeographicAddress": CORK | {"associatedGeographicAddress": CORK | {"id": 1}}},
            "/associatedGeographicAddress" * 2 + "/id",
        ),
    ],
)
def test_the_discriminator_is_expanded(address, pointer):
    shape = contract_for(standard("mef121")).operations["GET /geographicAddress/{id}"].responses["200"].shape
    assert [problem.pointer for problem in problems(shape, address)] == [pointer]


def test_site_v7_to_v8_is_breaking(bench):
    outcome = bench.cli("spec", "diff", "mef122", "mplify122.1")
    assert outcome.code == 1
    assert "breaks Buyer: GET /geographicSite: operation removed [mef122 R1, UC3]" in outcome.text


class Edit(NamedTuple):
    """A change to our contract, and what `spec diff` must say of it."""

    apply: Callable[[dict], object]
    exit_code: int
    words: str


def require_oauth(spec):
    spec["security"] = [{"k": []}]
    spec["components"]["securitySchemes"] = {"k": {"type": "oauth2"}}


RESULT = "response 200 /validationResult"
EDITS = {
    "required": Edit(
        lambda spec: own_part(spec, "FieldedAddress")["required"].append("postcode"),
        exit_code=1,
        words="breaks Buyer: POST /geographicAddressValidation request "
        "/submittedGeographicAddress(FieldedAddress)/postcode: now required [mef121 R6, R10, R13, R15]",
    ),
    "enum widened": Edit(
        lambda spec: own_part(spec, "Validation")["properties"]["validationResult"]["enum"].append("maybe"),
        exit_code=1,
        words=f"breaks Buyer: POST /geographicAddressValidation {RESULT}: value maybe added",
    ),
    "enum narrowed": Edit(
        lambda spec: own_part(spec, "Validation")["properties"]["validationResult"]["enum"].pop(),
        exit_code=1,
        words=f"breaks Seller: POST /geographicAddressValidation {RESULT}: value fail removed",
    ),
    "type": Edit(
        lambda spec: own_part(spec, "MEFGeographicPoint")["properties"].update(x={"type": "number"}),
        exit_code=1,
        words="breaks Buyer and Seller",
    ),
    "bound": Edit(
        lambda spec: spec["components"]["schemas"]["Error"]["properties"]["reason"].update(maxLength=99),
        exit_code=1,
        words="breaks Seller",
    ),
    "read-only": Edit(
        lambda spec: own_part(spec, "FieldedAddress")["properties"]["locality"].update(readOnly=True),
        exit_code=1,
        words="locality: removed",
    ),
    "version": Edit(
        lambda spec: spec["servers"][0].update(url="/mefApi/sonata/geographicAddressManagement/v9"),
        exit_code=1,
        words="base path",
    ),
    "authentication": Edit(
        require_oauth,
        exit_code=1,
        words="breaks Buyer: POST /geographicAddressValidation: authentication by none removed",
    ),
    "optional attribute": Edit(
        lambda spec: own_part(spec, "FieldedAddress")["properties"].update(wing={"type": "string"}),
        exit_code=0,
        words="compatible",
    ),
    "prose and order": Edit(
        lambda spec: own_part(spec, "FieldedAddress").update(
            description="x", required=["country", "city", "streetName"]
        ),
        exit_code=0,
        words="No change",
    ),
}


@pytest.mark.parametrize("name", EDITS)
def test_a_change_is_named_with_whom_it_breaks(bench, name):
    edit = EDITS[name]
    spec = address_v7()
    bench.write(yaml.safe_dump(spec), f"old/{ADDRESS_IN_SDK}")
    edit.apply(spec)
    # A component's name does not reach the wire, so renaming one must add no change.
    bench.write(yaml.safe_dump(spec).replace("SubUnit", "Renamed"), f"new/{ADDRESS_IN_SDK}")
    for old in ("old", "mef121"):
        outcome = bench.cli("spec", "diff", old, "new")
        assert outcome.code == edit.exit_code, outcome.text
        assert edit.words in outcome.text


@pytest.mark.slow
def test_a_run_judges_by_the_checkouts_file(bench):
    spec = address_v7()
    own_part(spec, "Validation")["required"] = ["traceId"]
    file = bench.write(yaml.safe_dump(spec), f"sdk/{ADDRESS_IN_SDK}")
    outcome = bench.run(bench.seller("mef121", "mef122"), "--spec", "sdk")
    assert outcome.with_status("fail", "mef121") == {"R6", "R10"}
    assert not outcome.with_status("fail", "mef122")
    assert outcome.report["standards"][0]["contracts"][0]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()


@pytest.mark.slow
def test_a_run_on_the_official_files_agrees(bench, shared):
    for pin in pins():
        bench.write(official_file(shared, pin).read_bytes(), f"official/{pin.file}")
    outcome = bench.run(bench.seller(quirks=["mef121:match-without-city"]), "--spec", "official", fuzz=2)
    reports = outcome.report["standards"]
    not_conformant = [report["id"] for report in reports if report["verdict"] != "conformant"]
    failing_rows = {standard_id: outcome.with_status("fail", standard_id) for standard_id in not_conformant}
    assert failing_rows == {"mef121": {"R6", "R10"}, "mef121-r1": {"R6", "R9"}}
    hashes_used = {contract["sha256"] for report in reports for contract in report["contracts"]}
    assert hashes_used <= {pin.sha256 for pin in pins()}


def test_a_spec_for_another_api_is_refused(bench):
    outcome = bench.run(bench.seller("mef121"), "--spec", shipped("specs") / "address-v8.yaml")
    assert outcome.code == 2
    assert "not a contract for mef121" in outcome.text
    assert not bench.requests


def test_a_spec_with_a_bad_keyword_stops_the_run_before_it_starts(bench):
    spec = address_v7()
    own_part(spec, "FieldedAddress")["properties"]["city"] = {"type": "strng"}
    outcome = bench.run(bench.seller("mef121"), "--spec", bench.write(yaml.safe_dump(spec), "spec.yaml"))
    assert outcome.code == 2
    assert "spec.yaml" in outcome.text
    assert "'strng'" in outcome.text
    assert not bench.requests


@pytest.mark.parametrize("value", [[], "", 0])
def test_additional_properties_that_is_not_a_schema_stops_the_run_before_it_starts(bench, value):
    spec = address_v7()
    own_part(spec, "FieldedAddress")["additionalProperties"] = value
    outcome = bench.run(bench.seller("mef121"), "--spec", bench.write(yaml.safe_dump(spec), "spec.yaml"))
    assert outcome.code == 2
    assert "spec.yaml: not a well-formed schema" in outcome.text
    assert not bench.requests


def test_a_remote_ref_is_never_fetched(bench):
    target = bench.seller("mef121")
    spec = address_v7()
    own_part(spec, "FieldedAddress")["properties"]["city"] = {"$ref": f"{target['url']}/city.yaml"}
    file = bench.write(yaml.safe_dump(spec), "spec.yaml")
    for outcome in (bench.cli("spec", "diff", "mef121", file), bench.run(target, "--spec", file)):
        assert outcome.code == 2
        assert "never fetched" in outcome.text
    assert not bench.requests


def test_a_ref_to_a_local_file_is_followed(bench):
    spec = address_v7()
    own_part(spec, "FieldedAddress")["properties"]["city"] = {"$ref": "parts/common.yaml#/Text"}
    bench.write("Text: {type: string}", "parts/common.yaml")
    assert bench.cli("spec", "diff", "mef121", bench.write(yaml.safe_dump(spec), "spec.yaml")).code == 0


@pytest.mark.parametrize(
    "text",
    [
        "just words",
        "openapi: [",
        "[" * 100_000,
        "openapi: 3.0.1\npaths: {/a: {get: {parameters: [{}]}}}",
        "openapi: 3.0.1\npaths: {/a: {$ref: '#/paths/~1a'}}",
        "openapi: 3.0.1\npaths: {/a: {get: {responses: {200: {$ref: '#/nowhere'}}}}}",
    ],
    ids=range(6),
)
def test_a_malformed_spec_is_explained(bench, text):
    outcome = bench.cli("spec", "diff", "mef121", bench.write(text, "spec.yaml"))
    assert outcome.code == 2
    assert "spec.yaml" in outcome.text


@pytest.mark.slow
def test_fetch_verifies_each_file(bench, shared):
    served = {f"/{pin.repository}/{pin.revision}/{pin.path}": official_file(shared, pin).read_bytes() for pin in pins()}
    url = bench.raw_server(lambda handler: handler.answer(200, served[handler.path]))
    assert bench.cli("spec", "fetch", "--out", "fetched", "--base-url", url).code == 0
    assert all(pin.fits((bench.folder / "fetched" / pin.file).read_bytes()) for pin in pins())
    shutil.copytree("fetched", "copy")
    assert bench.cli("spec", "diff", "mplify121.1", "fetched").code == 0
    assert bench.cli("spec", "diff", "copy", "fetched").code == 0


def test_fetch_keeps_nothing_that_differs_from_its_pin(bench):
    url = bench.raw_server(lambda handler: handler.answer(200, b"other"))
    outcome = bench.cli("spec", "fetch", "--out", "fetched", "--base-url", url)
    assert outcome.code == 1
    assert "SHA-256" in outcome.text
    assert not list(bench.folder.glob("fetched/*"))


def test_fetch_says_so_when_offline(bench):
    outcome = bench.cli("spec", "fetch", "--base-url", bench.closed_port())
    assert outcome.code == 3
    assert "offline" in outcome.text
