"""`spec check`: a consistent tree passes, each planted defect is found, and nothing unexamined counts as fine."""

import json
import shutil
from collections import Counter

import pytest

from conformance.jsondata import copied, steps, value_at

URN = "urn:example:lead:v1.0.0"
SCHEMAS = "/components/schemas"
MEDIA = "/paths/~1pets/post/requestBody/content/application~1json"


def ref(name):
    return {"$ref": f"#{SCHEMAS}/{name}"}


def body(schema):
    return {"description": "", "content": {"application/json": {"schema": schema}}}


API = {
    "openapi": "3.0.3",
    "info": {"title": "Pets", "version": "1"},
    "servers": [{"url": "https://pets.example/shop/v1"}],
    "paths": {"/pets": {"post": {"requestBody": body(ref("Pet")), "responses": {"201": body(ref("Pet"))}}}},
    "components": {
        "schemas": {
            "Pet": {
                "type": "object",
                "required": ["id", "name", "kind"],
                "discriminator": {"propertyName": "kind", "mapping": {"dog": f"#{SCHEMAS}/Dog"}},
                "properties": {
                    "id": {"type": "string", "readOnly": True},
                    "name": {"type": "string"},
                    "kind": {"type": "string"},
                    "age": {"type": "integer", "nullable": True, "minimum": 0, "exclusiveMinimum": True},
                    "friend": ref("Pet"),
                    "gear": {"type": "object"},
                },
            },
            "Dog": {"allOf": [ref("Pet"), {"properties": {"barks": {"type": "boolean"}}}]},
        }
    },
}
PET = {"name": "Rex", "kind": "dog", "age": None, "barks": True, "gear": {"@type": URN, "metres": 2}}
TREE = {
    "api.json": API,
    "lead.json": {"$id": URN, "properties": {"metres": {"$ref": "common.json#/definitions/Length"}}},
    "common.json": {"definitions": {"Length": {"type": "number"}}},
    "pet.json": PET,
}


def plant(bench, *edits, folder="sdk"):
    """Write TREE into `folder`, with edits. Each is a place (`file` or `file#pointer`) and the value to put there."""
    files = copied(TREE)
    for place, value in edits:
        file, _, pointer = place.partition("#")
        if pointer:
            parent = value_at(files[file], pointer.rpartition("/")[0])
            parent[steps(pointer)[-1]] = value
        else:
            files[file] = copied(value)
    for name, content in files.items():
        bench.write(content, f"{folder}/{name}")
    return folder


def checked(bench, path, *options):
    """The exit code of `spec check`, and its JSON output."""
    outcome = bench.cli("spec", "check", path, "--format", "json", *options)
    return outcome.code, json.loads(outcome.text)


def defects_in(bench, path):
    _, output = checked(bench, path)
    return output["defects"]


def places(entries):
    return [f"{entry['file']}#{entry['pointer']}".rstrip("#") for entry in entries]


def collection(raw, url="{{host}}/shop/v1/pets?a=1", responses=()):
    """A Postman collection with one request, whose body is `raw`, in a folder."""
    request = {"method": "POST", "url": {"raw": url}, "body": {"mode": "raw", "raw": raw}}
    return {"info": {}, "item": [{"item": [{"request": request, "response": list(responses)}]}]}


def test_a_consistent_tree_passes(bench):
    code, output = checked(bench, plant(bench))
    assert code == 0
    assert output["defects"] == []
    assert output["notExamined"] == []
    assert output["nearest"] == {"pet.json": "POST /pets request in api.json"}
    assert output["examined"] == {"OpenAPI file": 1, "schema file": 2, "example": 1, "product configuration": 1}


def alias_bomb():
    """YAML of 13 short lines, each a list of nine aliases of the line before."""
    lines = ["a0: &a0 [x]\n"]
    for level in range(1, 13):
        aliases = f"*a{level - 1}," * 9
        lines.append(f"a{level}: &a{level} [{aliases}]\n")
    return "".join(lines)


POSTMAN_ITEM = "#/item/0/item/0"


@pytest.mark.parametrize(
    ("place", "value", "kind", "path_to_defect"),
    [
        (f"api.json#{SCHEMAS}/Pet/properties/name/type", "text", "invalid", ""),
        (f"api.json#{SCHEMAS}/Pet/properties/name/pattern", "(", "invalid", ""),
        (f"api.json#{SCHEMAS}/Dog/requird", ["a"], "invalid", ""),
        ("api.json#/info", {"title": "Pets"}, "invalid", "/version"),
        ("api.json#/paths/~1a~1{id}", {"get": {"responses": {"204": {"description": ""}}}}, "invalid", "/get"),
        ("lead.json#/properties", None, "invalid", ""),
        ("lead.json#/properties/required", ["metres"], "invalid", ""),
        ("common.json#/definitions/Unused", {"minimum": "1"}, "invalid", "/minimum"),
        ("lead.json#/properties/metres/$ref", "common.json#/definitions/Lenght", "reference", ""),
        ("lead.json#/properties/metres/$ref", "absent\0.json", "reference", ""),
        ("lead.json#/properties/metres/$ref", "urn:example:absent", "reference", ""),
        (f"api.json#{SCHEMAS}/Pet/properties/default", ref("Absent"), "reference", "/$ref"),
        (f"api.json#{SCHEMAS}/Pet/discriminator/mapping/cat", "Cat", "discriminator", ""),
        (f"api.json#{SCHEMAS}/Cat", {"discriminator": {"propertyName": "x"}}, "discriminator", "/discriminator"),
        ("twin.json", {"$id": URN}, "duplicate-id", "#/$id"),
        (f"api.json#{SCHEMAS}/Dog", {"allOf": [ref("Dog")]}, "cycle", "/allOf/0"),
        ("common.json#/definitions/Length", {"$ref": "#/definitions/Length"}, "cycle", ""),
        ("x.yaml", "a:\n- {}\n- b: 1\n  b: 2", "duplicate-key", "#/a/1/b"),
        ("x.json", '{"a": [{"b": 1, "b": 2}]}', "duplicate-key", "#/a/0/b"),
        ("x.yaml", "a: [", "syntax", ""),
        ("x.yaml", "&a [*a]", "syntax", ""),
        pytest.param("x.yaml", alias_bomb(), "syntax", "", id="alias bomb"),
        pytest.param("x.yaml", "[" * 5000, "syntax", "", id="deep yaml"),
        pytest.param("x.json", "[" * 5000, "syntax", "", id="deep json"),
        ("x.json", b"\xff\xff", "syntax", ""),
        ("pet.json#/barks", "true", "example", ""),
        ("pet.json#/age", 0, "example", ""),
        ("pet.json#/kind", "cat", "example", ""),
        ("pet.json#/friend", {"kind": "dog"}, "example", "/name"),
        ("petResponse.json", PET, "example", "#/id"),
        ("pet.json#/gear/metres", {}, "product", ""),
        ("pet.json#/gear/@type", "urn:example:lead:v2.0.0", "unknown-type", ""),
        (f"api.json#{MEDIA}/example", PET | {"name": 1}, "example", "/name"),
        (f"api.json#{MEDIA}/examples", {"a": {"value": PET | {"name": 1}}}, "example", "/a/value/name"),
        (f"api.json#{MEDIA}/examples", {"a": {"externalValue": "no.json"}}, "reference", "/a/externalValue"),
        (f"api.json#{SCHEMAS}/Pet/properties/name/example", 1, "example", ""),
        (
            "p.json",
            collection('{"kind": "dog", // note\n"age": {{age}}}'),
            "example",
            f"{POSTMAN_ITEM}/request/body/raw/name",
        ),
        (
            "p.json",
            collection("", responses=[{"code": 201, "body": json.dumps(PET)}]),
            "example",
            f"{POSTMAN_ITEM}/response/0/body/id",
        ),
    ],
)
def test_a_planted_defect_is_found_in_its_place(bench, place, value, kind, path_to_defect):
    """`value` is put at `place`, and the one defect must be at `path_to_defect` from there."""
    code, output = checked(bench, plant(bench, (place, value)))
    assert code == 1
    assert places(output["defects"]) == [place + path_to_defect]
    assert output["defects"][0]["kind"] == kind
    assert output["defects"][0]["mend"]


@pytest.mark.parametrize(
    ("place", "value", "unexamined"),
    [
        ("other.json", {"name": "a", "version": "1", "scripts": {}}, "other.json"),
        ("pet.xml", "<pet/>", "pet.xml"),
        ("site.yaml", "a: !ENV b", "site.yaml"),
        ("known.json", "", "known.json"),
        ("lead.json#/properties/metres/$ref", "https://schemas.example/a.json", "pet.json#/gear"),
        (f"api.json#{SCHEMAS}/Dog", {"$ref": "https://schemas.example/a.json"}, "pet.json"),
        ("lead.json", {}, "pet.json#/gear"),
        ("p.json", collection("{}", "/shop/v2/pets"), f"p.json{POSTMAN_ITEM}/request/body/raw"),
    ],
)
def test_what_cannot_be_examined_is_listed(bench, place, value, unexamined):
    code, output = checked(bench, plant(bench, (place, value)))
    assert code == 0
    assert unexamined in places(output["notExamined"])
    assert "No defect in what was examined" in bench.cli("spec", "check", "sdk").text


def test_references_that_multiply_are_a_defect(bench):
    edits = [(f"api.json#{SCHEMAS}/L{level}", {"allOf": [ref(f"L{level + 1}")] * 2}) for level in range(60)]
    edits.append((f"api.json#{SCHEMAS}/L60", {}))
    edits.append((f"api.json#{SCHEMAS}/Pet/properties/name", ref("L0")))
    assert {defect["kind"] for defect in defects_in(bench, plant(bench, *edits))} == {"cycle"}


def test_no_value_of_the_wrong_type_ends_in_a_traceback(bench):
    pointers = ["/paths", "/paths/~1pets/post", MEDIA, f"{MEDIA}/schema", "/components", "/servers"]
    pointers += [f"{SCHEMAS}/Pet/{key}" for key in ("required", "properties", "discriminator", "allOf", "items")]
    for pointer in pointers:
        for value in (None, "a", [[1]]):
            code, _ = checked(bench, plant(bench, (f"api.json#{pointer}", value)))
            assert code == 1, (pointer, value)


def test_only_the_key_that_is_not_allowed_is_blamed(bench):
    folder = plant(bench, ("api.json#/info/also 'title'", "Pets"))
    assert places(defects_in(bench, folder)) == ["api.json#/info/also 'title'"]


def test_a_duplicate_key_in_a_postman_body_is_named(bench):
    folder = plant(bench, ("p.json", collection('{"name": "Rex", "name": "Max", "kind": "dog"}')))
    [defect] = defects_in(bench, folder)
    assert defect["kind"] == "duplicate-key"
    assert "'name'" in defect["what"]


def test_openapi_3_1_is_judged_by_its_own_keywords(bench):
    schema = {"type": ["array", "null"], "prefixItems": [{"const": 1}], "examples": [None, [1], [2]]}
    schemas = {"A": schema, "B": {"type": "text"}}
    bench.write({"openapi": "3.1.0", "info": API["info"], "components": {"schemas": schemas}}, "a.json")
    assert places(defects_in(bench, "a.json")) == [f"a.json#{SCHEMAS}/A/examples/2/0", f"a.json#{SCHEMAS}/B/type"]


def test_swagger_2(bench):
    schema = {"properties": {"size": {"type": "integer"}}}
    answer = {"description": "", "schema": schema, "examples": {"application/json": {"size": "1"}}}
    post = {"parameters": [{"in": "body", "name": "b", "schema": schema}], "responses": {"200": answer}}
    bench.write({"swagger": "2.0", "info": API["info"], "paths": {"/a": {"post": post}}, "hots": "a"}, "sdk/a.json")
    bench.write("size: big", "sdk/request.yaml")
    inline = "a.json#/paths/~1a/post/responses/200/examples/application~1json/size"
    assert places(defects_in(bench, "sdk")) == [inline, "request.yaml#/size", "a.json#/hots"]


def test_a_part_of_an_api_in_its_own_file_is_checked(bench):
    plant(bench, ("api.json#/paths/~1more", {"$ref": "more.json"}), ("more.json", {"get": {}}))
    assert places(defects_in(bench, "sdk/api.json")) == ["more.json#/get/responses"]


def test_an_example_belongs_to_the_edition_beside_it(bench):
    plant(bench, ("pet.json#/name", 1), folder="sdk/old")
    plant(bench, (f"api.json#{SCHEMAS}/Pet/properties/name", {"type": "integer"}), ("lead.json", {}), folder="sdk/new")
    assert places(defects_in(bench, "sdk")) == ["new/pet.json#/name", "old/pet.json#/name"]


@pytest.mark.parametrize(("path", "cause"), [("absent", "no such"), (".", "nothing to check"), ("a.json", "folder")])
def test_a_path_with_nothing_to_check_is_an_error(bench, path, cause):
    bench.write(PET, "a.json")
    outcome = bench.cli("spec", "check", path)
    assert outcome.code == 2
    assert cause in outcome.text


def test_a_baseline_survives_moves_and_edits_and_excuses_nothing_new(bench):
    bad_boolean = ("pet.json#/barks", "true")
    bad_name = ("pet.json#/name", 1)
    bad_schema = {"title": 1}
    plant(bench, bad_boolean, bad_name, ("lead.json#/allOf", [bad_schema]), folder="old")
    _, old_output = checked(bench, "old")
    bench.write(old_output, "known.json")

    # The name is mended, the bad schema moves down its list, and the example moves to another folder.
    plant(bench, bad_boolean, ("lead.json#/allOf", [{}, bad_schema]))
    bench.write("", "sdk/examples/.keep")
    shutil.move("sdk/pet.json", "sdk/examples")
    for baseline in ("known.json", "old"):
        code, output = checked(bench, "sdk", "--baseline", baseline)
        assert code == 0
        assert places(output["gone"]) == ["pet.json#/name"]

    plant(bench, ("lead.json#/allOf", [bad_schema, bad_schema]), folder="worse")
    code, _ = checked(bench, "worse", "--baseline", "known.json")
    assert code == 1
    assert "not a baseline" in bench.cli("spec", "check", "sdk", "--baseline", "sdk/api.json").text


def test_a_known_defect_that_is_no_longer_examined_is_not_gone(bench):
    plant(bench, ("pet.json#/barks", "true"), folder="old")
    plant(bench, ("pet.json#/barks", "true"), ("api.json#/paths", {}))
    code, output = checked(bench, "sdk", "--baseline", "old")
    assert code == 1
    assert output["gone"] == []
    assert places(output["noLongerExamined"]) == ["pet.json#/barks"]


def test_repeats_are_folded_and_text_stays_text(bench):
    hostile_pet = PET | {"barks": "<b>[a](b)\u202e"}
    edits = [(f"{number}\x1b[2J.json", hostile_pet) for number in range(5)]
    plant(bench, *edits)
    text = bench.cli("spec", "check", "sdk", "--format", "text").text
    markdown = bench.cli("spec", "check", "sdk", "--format", "markdown").text
    assert text.count("Mend:") == 1
    assert "5 places in 5 files" in text
    assert "and 2 more" in text
    assert "\\u001b" in text
    assert "\u202e" not in text + markdown
    assert "<b>" not in markdown
    assert "[a](b)" not in markdown
    assert bench.cli("spec", "check", "sdk", "--verbose").text.count("#/barks") == 5


DEFECTS_IN_GRACE = {
    "properties": 1,
    "@type": 29,
    "l2cp_P": 16,
    "allowsNewSite": 3,
    "hasPublicSite": 3,
    "provideAlternative": 3,
    "ingressBandwidthProfilePerClassOfServiceName": 4,
    "ingressBandwidthProfileEnvelope": 3,
    "ipv6Subnet": 2,
    "bwpFlowPerIpvcEp": 1,
}
PATH_BY_WORD_IN_FILE_NAME = {
    "POQ": "/productOfferingQualification",
    "Quote": "/quote",
    "Order": "/productOrder",
    "Address": "/geographic",
}


def start_of_path_for(example_file):
    for word, path in PATH_BY_WORD_IN_FILE_NAME.items():
        if word in example_file:
            return path
    return "/"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "exit_code", "defects_by_key", "example_files"),
    [
        ("grace", 1, DEFECTS_IN_GRACE, 39),
        ("dolly", 1, {"properties": 1, "required": 1}, 0),
        ("celine", 1, {"properties": 1, "definitions": 1, "description": 14}, 0),
        ("grace-cantata", 0, {}, 0),
    ],
)
def test_the_published_sdks(bench, shared, release, exit_code, defects_by_key, example_files):
    code, output = checked(bench, shared / "sdk" / release)
    assert code == exit_code
    assert Counter(steps(defect["pointer"])[-1] for defect in output["defects"]) == defects_by_key
    assert len(output["nearest"]) == example_files
    for file, operation in output["nearest"].items():
        assert (" request in " in operation) == ("Response" not in file)
        assert operation.startswith(f"POST {start_of_path_for(file)}")
