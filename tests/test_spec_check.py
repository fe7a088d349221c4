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
    """Each edit is a place, and the value to put there."""
    files = copied(TREE)
    for place, value in edits:
        file, _, pointer = place.partition("#")
        if pointer:
            value_at(files[file], pointer.rpartition("/")[0])[steps(pointer)[-1]] = value
        else:
            files[file] = copied(value)
    for name, content in files.items():
        bench.write(content, f"{folder}/{name}")
    return folder


def checked(bench, path, *options):
    outcome = bench.cli("spec", "check", path, "--format", "json", *options)
    return outcome.code, json.loads(outcome.text)


def places(entries):
    return [f"{each['file']}#{each['pointer']}".rstrip("#") for each in entries]


def collection(raw, url="{{host}}/shop/v1/pets?a=1", responses=()):
    request = {"method": "POST", "url": {"raw": url}, "body": {"mode": "raw", "raw": raw}}
    return {"info": {}, "item": [{"item": [{"request": request, "response": list(responses)}]}]}


def test_a_consistent_tree_passes(bench):
    code, found = checked(bench, plant(bench))
    assert (code, found["defects"], found["notExamined"]) == (0, [], [])
    assert found["nearest"] == {"pet.json": "POST /pets request in api.json"}
    assert found["examined"] == {"OpenAPI file": 1, "schema file": 2, "example": 1, "product configuration": 1}


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
POSTED = "p.json#/item/0/item/0"


@pytest.mark.parametrize(
    ("place", "value", "kind", "beyond"),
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
        pytest.param("x.yaml", BOMB, "syntax", "", id="alias bomb"),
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
            f"{POSTED[6:]}/request/body/raw/name",
        ),
        (
            "p.json",
            collection("", responses=[{"code": 201, "body": json.dumps(PET)}]),
            "example",
            f"{POSTED[6:]}/response/0/body/id",
        ),
    ],
)
def test_a_planted_defect_is_found_in_its_place(bench, place, value, kind, beyond):
    code, found = checked(bench, plant(bench, (place, value)))
    assert (code, places(found["defects"])) == (1, [place + beyond])
    assert found["defects"][0]["kind"] == kind and found["defects"][0]["mend"]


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
        ("p.json", collection("{}", "/shop/v2/pets"), f"{POSTED}/request/body/raw"),
    ],
)
def test_what_cannot_be_examined_is_listed(bench, place, value, unexamined):
    code, found = checked(bench, plant(bench, (place, value)))
    assert code == 0 and unexamined in places(found["notExamined"])
    assert "No defect in what was examined" in bench.cli("spec", "check", "sdk").text


def test_references_that_multiply_are_a_defect(bench):
    levels = [(f"api.json#{SCHEMAS}/L{n}", {"allOf": [ref(f"L{n + 1}")] * 2}) for n in range(60)]
    ends = (f"api.json#{SCHEMAS}/L60", {}), (f"api.json#{SCHEMAS}/Pet/properties/name", ref("L0"))
    assert {each["kind"] for each in checked(bench, plant(bench, *levels, *ends))[1]["defects"]} == {"cycle"}


def test_no_value_of_the_wrong_type_ends_in_a_traceback(bench):
    pointers = ["/paths", "/paths/~1pets/post", MEDIA, f"{MEDIA}/schema", "/components", "/servers"]
    pointers += [f"{SCHEMAS}/Pet/{key}" for key in ("required", "properties", "discriminator", "allOf", "items")]
    for pointer in pointers:
        for value in (None, "a", [[1]]):
            assert checked(bench, plant(bench, (f"api.json#{pointer}", value)))[0] == 1, (pointer, value)


def test_openapi_3_1_is_judged_by_its_own_keywords(bench):
    schema = {"type": ["array", "null"], "prefixItems": [{"const": 1}], "examples": [None, [1], [2]]}
    schemas = {"A": schema, "B": {"type": "text"}}
    bench.write({"openapi": "3.1.0", "info": API["info"], "components": {"schemas": schemas}}, "a.json")
    found = places(checked(bench, "a.json")[1]["defects"])
    assert found == [f"a.json#{SCHEMAS}/A/examples/2/0", f"a.json#{SCHEMAS}/B/type"]


def test_swagger_2(bench):
    schema = {"properties": {"size": {"type": "integer"}}}
    answer = {"description": "", "schema": schema, "examples": {"application/json": {"size": "1"}}}
    post = {"parameters": [{"in": "body", "name": "b", "schema": schema}], "responses": {"200": answer}}
    bench.write({"swagger": "2.0", "info": API["info"], "paths": {"/a": {"post": post}}, "hots": "a"}, "sdk/a.json")
    bench.write("size: big", "sdk/request.yaml")
    inline = "a.json#/paths/~1a/post/responses/200/examples/application~1json/size"
    assert places(checked(bench, "sdk")[1]["defects"]) == [inline, "request.yaml#/size", "a.json#/hots"]


def test_a_part_of_an_api_in_its_own_file_is_checked(bench):
    edits = ("api.json#/paths/~1more", {"$ref": "more.json"}), ("more.json", {"get": {}})
    assert places(checked(bench, f"{plant(bench, *edits)}/api.json")[1]["defects"]) == ["more.json#/get/responses"]


def test_an_example_belongs_to_the_edition_beside_it(bench):
    plant(bench, ("pet.json#/name", 1), folder="sdk/old")
    plant(bench, (f"api.json#{SCHEMAS}/Pet/properties/name", {"type": "integer"}), ("lead.json", {}), folder="sdk/new")
    assert places(checked(bench, "sdk")[1]["defects"]) == ["new/pet.json#/name", "old/pet.json#/name"]


@pytest.mark.parametrize(("path", "cause"), [("absent", "no such"), (".", "nothing to check"), ("a.json", "folder")])
def test_a_path_with_nothing_to_check_is_an_error(bench, path, cause):
    bench.write(PET, "a.json")
    outcome = bench.cli("spec", "check", path)
    assert outcome.code == 2 and cause in outcome.text


def test_a_baseline_survives_moves_and_edits_and_excuses_nothing_new(bench):
    def listing(*entries):
        return "lead.json#/allOf", list(entries)

    plant(bench, ("pet.json#/barks", "true"), ("pet.json#/name", 1), listing({"title": 1}), folder="old")
    bench.write(checked(bench, "old")[1], "known.json")
    plant(bench, ("pet.json#/barks", "true"), listing({}, {"title": 1}))
    bench.write("", "sdk/examples/.keep")
    shutil.move("sdk/pet.json", "sdk/examples")
    for baseline in ("known.json", "old"):
        code, found = checked(bench, "sdk", "--baseline", baseline)
        assert (code, places(found["gone"])) == (0, ["pet.json#/name"])
    plant(bench, listing({"title": 1}, {"title": 1}), folder="worse")
    assert checked(bench, "worse", "--baseline", "known.json")[0] == 1
    assert "not a baseline" in bench.cli("spec", "check", "sdk", "--baseline", "sdk/api.json").text


def test_a_known_defect_that_is_no_longer_examined_is_not_gone(bench):
    plant(bench, ("pet.json#/barks", "true"), folder="old")
    plant(bench, ("pet.json#/barks", "true"), ("api.json#/paths", {}))
    code, found = checked(bench, "sdk", "--baseline", "old")
    assert (code, found["gone"], places(found["noLongerExamined"])) == (1, [], ["pet.json#/barks"])


def test_repeats_are_folded_and_text_stays_text(bench):
    plant(bench, *((f"{n}\x1b[2J.json", PET | {"barks": "<b>[a](b)\u202e"}) for n in range(5)))
    text, markdown = (bench.cli("spec", "check", "sdk", "--format", form).text for form in ("text", "markdown"))
    assert text.count("Mend:") == 1 and "5 places in 5 files" in text and "and 2 more" in text
    assert "\\u001b" in text and "\u202e" not in text + markdown
    assert "<b>" not in markdown and "[a](b)" not in markdown
    assert bench.cli("spec", "check", "sdk", "--verbose").text.count("#/barks") == 5


GRACE = {"properties": 1, "@type": 29, "l2cp_P": 16, "allowsNewSite": 3, "hasPublicSite": 3, "provideAlternative": 3}
GRACE |= {"ingressBandwidthProfilePerClassOfServiceName": 4, "ingressBandwidthProfileEnvelope": 3}
GRACE |= {"ipv6Subnet": 2, "bwpFlowPerIpvcEp": 1}


@pytest.mark.parametrize(
    ("release", "defects"),
    [
        ("grace", GRACE),
        ("dolly", {"properties": 1, "required": 1}),
        ("celine", {"properties": 1, "definitions": 1, "description": 14}),
        ("grace-cantata", {}),
    ],
)
def test_the_published_sdks(bench, shared, release, defects):
    code, found = checked(bench, shared / "sdk" / release)
    assert (code, Counter(steps(each["pointer"])[-1] for each in found["defects"])) == (bool(defects), defects)
    assert len(found["nearest"]) == (39 if release == "grace" else 0)
    paths = {"POQ": "productOfferingQualification", "Quote": "quote", "Order": "productOrder", "Address": "geographic"}
    for file, operation in found["nearest"].items():
        assert (" request in " in operation) == ("Response" not in file)
        assert operation.startswith(f"POST /{next((paths[word] for word in paths if word in file), '')}")
