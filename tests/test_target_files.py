"""Loading target files: values stay as they were typed, and each mistake is reported with its line."""

import json

import jsonschema
import pytest
from harness import ADDRESS_V7, ROOT

from conformance.target.load import load_target

TARGET = """\
name: Fjord & Sønn
url: URL
standards:
  mef121:
    match:
      - {"@type": FieldedAddress, streetNr: 010, streetName: Storgata, city: Tromsø, postcode: 01234, country: NO}
      - "@type": MEFGeographicPoint
        spatialRef: EPSG:4326
        x: 50.10
        y: 1e3
"""
AS_TYPED = [
    {
        "@type": "FieldedAddress",
        "streetNr": "010",
        "streetName": "Storgata",
        "city": "Tromsø",
        "postcode": "01234",
        "country": "NO",
    },
    {"@type": "MEFGeographicPoint", "spatialRef": "EPSG:4326", "x": "50.10", "y": "1e3"},
]
LOCAL = TARGET.replace("URL", "http://127.0.0.1:1")


def test_unquoted_values_reach_the_wire_as_typed(bench):
    bench.run(bench.write(TARGET.replace("URL", bench.seller()["url"]), "t.yaml"), "--only", "UC1")
    posted = [request.json for request in bench.requests if request.method == "POST"]
    assert [body["submittedGeographicAddress"] for body in posted] == AS_TYPED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_encodings_and_line_ends(bench, encoding, line_end):
    target = load_target(bench.write(LOCAL.replace("\n", line_end).encode(encoding), "t.yaml")).target
    assert (target.name, target.standards["mef121"].match) == ("Fjord & Sønn", AS_TYPED)


def test_json_with_tabs_numbers_and_escapes(bench):
    content = {"name": "🏠", "url": "http://127.0.0.1:1", "standards": {"mef121": {"match": AS_TYPED}}}
    text = json.dumps(content, indent="\t")
    target = load_target(bench.write(text.replace('"50.10"', "50.10"))).target
    assert (target.name, target.standards["mef121"].match) == ("🏠", AS_TYPED)


@pytest.mark.parametrize(
    ("pasted", "interface"),
    [
        ("/", "sonata"),
        (f"{ADDRESS_V7}/", "sonata"),
        ("/mefApi/cantata/geographicAddressManagement/v1/geographicAddressValidation", "cantata"),
        ("/geographicSiteManagement/v1", "sonata"),
    ],
)
def test_a_url_pasted_with_its_base_path(bench, pasted, interface):
    target = load_target(bench.write({"url": f"http://127.0.0.1:1/wholesale{pasted}"})).target
    assert (target.url, target.interface) == ("http://127.0.0.1:1/wholesale", interface)


def test_variables(bench, monkeypatch):
    monkeypatch.setenv("PARTNER", "a: b # c")
    file = bench.write(LOCAL.replace("Fjord & Sønn", "${PARTNER} $${KEPT}"), "t.yaml")
    assert load_target(file).target.name == "a: b # c ${KEPT}"


# The right text, the wrong text that replaces it, and the line and the words that the error must have.
MISTAKES = [
    ("standards:", "standard:", 3, "Did you mean 'standards'?"),
    ("mef121:", "mef-121:", 4, "Did you mean 'mef121'?"),
    ("match:", "nomatch:", 5, "Did you mean 'noMatch'?"),
    ("postcode:", "postCode:", 6, "Did you mean 'postcode'?"),
    ("streetName:", "streetNmae:", 6, "Did you mean 'streetName'?"),
    ("city: Tromsø, ", "", 6, "match[0].city: the contract requires"),
    ("streetNr: 010", "id: a-1", 6, "only the Seller may set"),
    ("MEFGeographicPoint", "GeographicPoint", 7, "Did you mean 'MEFGeographicPoint'?"),
    ("x: 50.10", "x:", 9, "has no value"),
    ("x: 50.10", "x: [1]", 9, "expects a string"),
    ("y: 1e3", "x: 2", 10, "given twice"),
    ('- "@type"', "- @type", 7, "Put quotes around it"),
    ("name: Fjord & Sønn", "name: ${NOT_SET_ANYWHERE}", 1, "NOT_SET_ANYWHERE is not set"),
    ("name: Fjord & Sønn", "interface: sonnata", 1, "Did you mean 'sonata'?"),
    ("name: Fjord & Sønn", "limits: {timout: 3}", 1, "Did you mean 'timeout'?"),
    ("name: Fjord & Sønn", "limits: {rate: 0}", 1, "greater than 0"),
    ("name: Fjord & Sønn", "auth: {type: oauth2, clientSecret: hunter2-hunter2}", 1, "auth.tokenUrl"),
    ("name: Fjord & Sønn", "auth: {type: bearer, token: [hunter2-hunter2]}", 1, "auth.token"),
    ("name: Fjord & Sønn", "auth: {type: bearer, token: 'hunter2-hunter2}", 11, "not valid YAML"),
    ("name: Fjord & Sønn", "headers: {X-Api-Key:hunter2-hunter2}", 1, "a space after each colon"),
    ("name: Fjord & Sønn", "tls: {ca: nowhere.pem}", 1, "no file"),
    ("name: Fjord & Sønn", "waivers: [{row: R166, reason: x, until: 2030-01-01}]", 1, "Did you mean 'R16'?"),
    ("name: Fjord & Sønn", "agreed: {spacialRef: x}", 1, "Did you mean 'spatialRef'?"),
    ("http://", "", 2, "https://"),
    ("http://", "http://me:hunter2-hunter2@", 2, "credentials"),
    ("url: http://127.0.0.1:1", "", 1, "url: this key is required"),
]


@pytest.mark.parametrize(("right", "wrong", "line", "words"), MISTAKES)
def test_a_mistake_gets_exit_2_its_line_and_a_mend(bench, right, wrong, line, words):
    outcome = bench.run(bench.write(LOCAL.replace(right, wrong), "t.yaml"))
    assert outcome.code == 2
    assert f"t.yaml, line {line}: " in outcome.text and words in outcome.text, outcome.text
    assert "hunter2" not in outcome.text


@pytest.mark.parametrize(
    "content", [b"", b"- a", LOCAL.encode("cp1252"), b"\x00\x01\x02", b"a: &a [*a]", b"[" * 50_000], ids=range(6)
)
def test_a_file_that_is_no_target(bench, content):
    outcome = bench.run(bench.write(content, "t.yaml"))
    assert outcome.code == 2 and "t.yaml" in outcome.text


def test_the_published_schema_accepts_targets_and_refuses_a_misspelt_key(bench):
    validator = jsonschema.Draft202012Validator(json.loads((ROOT / "schemas/target.schema.json").read_text()))
    target = bench.seller() | {"auth": {"type": "bearer", "token": "${TOKEN}"}, "limits": {"rate": 20}}
    validator.validate(target)
    assert not validator.is_valid(target | {"standards": {"mef122": {"partial": []}}})
