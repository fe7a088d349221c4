"""Schemathesis and openapi-core, each on the official file."""

import json
import re
from functools import cache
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


def official_spec(official, standard_id):
    if standard_id == "tmf674b":
        return json.loads((official / "tmf674b.json").read_text())
    spec = yaml.load(official_file(official, f"{standard_id}.sonata.yaml").read_text(), yaml.CSafeLoader)
    return json.loads(json.dumps(spec, default=str))  # YAML reads an unquoted example as a date.


def official_file(official, name):
    """As `spec fetch` writes it, or else in the SDK checkout that the `sdk` benchmark uses."""
    if (official / name).is_file() or not (sdks := find_sdks(official)):
        return official / name
    return sdks / "grace" / next(pin.path for pin in pins() if pin.file == name)


def with_examples(spec, known, data):
    """The target's cases, and an id that exists, as the examples that Schemathesis sends first."""
    cases = [case for kind in known.cases for case in data.get(kind, [])]
    method, path = known.case_operation.split()
    operation = spec["paths"][path][method.lower()]
    if method == "POST":
        bodies = [{known.case_location.strip("/"): case} if known.case_location else case for case in cases]
        bodies = [ENVELOPES.get(known.id, {}) | body for body in bodies]
        (media,) = operation["requestBody"]["content"].values()
        media["examples"] = {f"case{n}": {"value": body} for n, body in enumerate(bodies)}
    for parameter in operation["parameters"] if method == "GET" else ():
        if values := [case[parameter["name"]] for case in cases if parameter["name"] in case]:
            parameter["examples"] = {f"case{n}": {"value": value} for n, value in enumerate(values)}
    for path, item in spec["paths"].items():
        if re.fullmatch(r"/(geographicAddress|geographicSite|product)/\{\w+\}", path):
            parameter = next(each for each in item["get"]["parameters"] if each["in"] == "path")
            parameter["x-example" if "swagger" in spec else "example"] = KNOWN_IDS[known.subject]
    return spec


def schemathesis_run(official, target, folder, seed=1):
    """The timing, and each failure as (operation, title)."""
    ((standard_id, data),) = target["standards"].items()
    known = standard(standard_id)
    (folder / "spec.json").write_text(json.dumps(with_examples(official_spec(official, standard_id), known, data)))
    url = target["url"] + known.base_paths["sonata"][0]
    options = ["-n", 50, "--continue-on-failure", "--seed", seed, "--generation-database", "none", "--no-color"]
    # Not the hub, where it would register generated callbacks.
    result = timed(
        "schemathesis", "run", "spec.json", "--url", url, *options, "--exclude-path-regex", "^/hub", folder=folder
    )
    if result.code not in (0, 1):
        raise RuntimeError(result.text)
    sections = re.split(r"^_+ (.+?) _+$", result.text.partition(" FAILURES ")[2].partition(" SUMMARY ")[0], flags=re.M)
    pairs = zip(sections[1::2], sections[2::2], strict=True)
    return result, {(operation, title) for operation, text in pairs for title in re.findall(r"^- (.+)$", text, re.M)}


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
            {each["name"]: each["value"] for each in response["headers"]},
            response["content"]["mimeType"],
        ),
    )


def answers_to_valid_requests(entries):
    return [
        each for each in entries if each["_lso"]["intent"] in ("scripted", "generated") and each["response"]["status"]
    ]


def openapi_core_objects(official, standard_id, entries):
    validator = openapi_core_for(official, standard_id).response_validator
    return any(any(validator.iter_errors(*openapi_core_pair(each))) for each in answers_to_valid_requests(entries))
