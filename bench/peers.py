"""Schemathesis and openapi-core, each on the official file."""

import json
import re
from functools import cache
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import yaml
from openapi_core import Config, OpenAPI
from openapi_core.testing import MockRequest, MockResponse

from bench.rig import timed
from bench.sdk_speed import find_sdks
from conformance.catalogue import standard
from conformance.contract.pins import pins

KNOWN_IDS = {"address": "cork-harbour-7", "site": "site-harbour-2", "inventory": "cork-port-2"}
ENVELOPES = {
    "mef121": {"provideAlternative": True},
    "mplify121.1": {"instantSyncValidation": True},
    "mef87": {"instantSyncQualification": True},
    "mef115": {"instantSyncQuote": True},
}


class SchemathesisRun(NamedTuple):
    """How long Schemathesis took, and each failure that it reported, as (operation, title)."""

    seconds: float
    failures: set


def official_spec(official, standard_id):
    if standard_id == "tmf674b":
        return json.loads((official / "tmf674b.json").read_text())
    spec = yaml.load(official_file(official, f"{standard_id}.sonata.yaml").read_text(), yaml.CSafeLoader)
    return json.loads(json.dumps(spec, default=str))  # YAML reads an unquoted example as a date.


def official_file(official, name):
    """As `spec fetch` writes it, or else in the SDK checkout that the `sdk` benchmark uses."""
    sdks = find_sdks(official)
    if (official / name).is_file() or sdks is None:
        return official / name
    return sdks / "grace" / next(pin.path for pin in pins() if pin.file == name)


def with_examples(spec, known, test_data):
    """Add the target's cases, and an id that exists, as the examples that Schemathesis sends first."""
    cases = [case for kind in known.cases for case in test_data.get(kind, [])]
    method, path = known.case_operation.split()
    operation = spec["paths"][path][method.lower()]
    if method == "POST":
        (media,) = operation["requestBody"]["content"].values()
        media["examples"] = _examples(_body_for(case, known) for case in cases)
    else:
        for parameter in operation["parameters"]:
            values = [case[parameter["name"]] for case in cases if parameter["name"] in case]
            if values:
                parameter["examples"] = _examples(values)
    example_key = "x-example" if "swagger" in spec else "example"
    for path, item in spec["paths"].items():
        if re.fullmatch(r"/(geographicAddress|geographicSite|product)/\{\w+\}", path):
            id_parameter = next(parameter for parameter in item["get"]["parameters"] if parameter["in"] == "path")
            id_parameter[example_key] = KNOWN_IDS[known.subject]
    return spec


def _body_for(case, known):
    body = {known.case_location.strip("/"): case} if known.case_location else case
    return ENVELOPES.get(known.id, {}) | body


def _examples(values):
    return {f"case{number}": {"value": value} for number, value in enumerate(values)}


def schemathesis_run(official, target, folder, seed=1):
    ((standard_id, test_data),) = target["standards"].items()
    known = standard(standard_id)
    spec = with_examples(official_spec(official, standard_id), known, test_data)
    (folder / "spec.json").write_text(json.dumps(spec))
    url = target["url"] + known.base_paths["sonata"][0]
    options = ["-n", 50, "--continue-on-failure", "--seed", seed, "--generation-database", "none", "--no-color"]
    # Not the hub, where it would register generated callbacks.
    result = timed(
        "schemathesis", "run", "spec.json", "--url", url, *options, "--exclude-path-regex", "^/hub", folder=folder
    )
    if result.code not in (0, 1):
        raise RuntimeError(result.text)
    return SchemathesisRun(result.seconds, _failures_in(result.text))


def _failures_in(output):
    """Under FAILURES, each operation has a heading between underscores, and each failure a line with a dash."""
    report = output.partition(" FAILURES ")[2].partition(" SUMMARY ")[0]
    _, *sections = re.split(r"^_+ (.+?) _+$", report, flags=re.MULTILINE)
    failures = set()
    for operation, text in zip(sections[::2], sections[1::2], strict=True):
        for title in re.findall(r"^- (.+)$", text, re.MULTILINE):
            failures.add((operation, title))
    return failures


@cache
def openapi_core_for(official, standard_id):
    spec = official_spec(official, standard_id) | {"servers": [{"url": standard(standard_id).base_paths["sonata"][0]}]}
    return OpenAPI.from_dict(spec, config=Config(spec_validator_cls=None))


def openapi_core_pair(entry):
    request, response = entry["request"], entry["response"]
    url = urlsplit(request["url"])
    sent = request.get("postData", {})
    return (
        MockRequest(
            "http://seller",
            request["method"],
            url.path,
            args=dict(parse_qsl(url.query)),
            data=sent.get("text", "").encode(),
            content_type=sent.get("mimeType", ""),
        ),
        MockResponse(
            response["content"].get("text", "").encode(),
            response["status"],
            {header["name"]: header["value"] for header in response["headers"]},
            response["content"]["mimeType"],
        ),
    )


def answers_to_valid_requests(entries):
    valid = [entry for entry in entries if entry["_lso"]["intent"] in ("scripted", "generated")]
    return [entry for entry in valid if entry["response"]["status"]]


def openapi_core_objects(official, standard_id, entries):
    """Whether it finds an error in any answer to a valid request."""
    validator = openapi_core_for(official, standard_id).response_validator
    pairs = map(openapi_core_pair, answers_to_valid_requests(entries))
    return any(any(validator.iter_errors(request, response)) for request, response in pairs)
