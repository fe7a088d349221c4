"""`spec diff`: each change on the wire is named with whom it breaks, and nothing else counts as a change."""

import json

import pytest
from harness import ROOT

from conformance.contract.load import load_document

TEXT = {"type": "string"}
NUMBER = {"type": "number"}
NULL = {"type": "null"}

BUYER = "breaks Buyer"
SELLER = "breaks Seller"
BOTH = "breaks Buyer and Seller"
REQUEST = "POST /a request"
RESPONSE = "POST /a response 200"


def thing(**properties):
    return {"type": "object", "properties": properties}


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def body(schema):
    return {"content": {"application/json": {"schema": schema}}}


def api(operation=None, path="/a", title="A", base="/sonata/a/v1", **schemas):
    """An OpenAPI file with one operation. Any other keyword is a component schema."""
    return {
        "openapi": "3.1.0",
        "info": {"title": title},
        "servers": [{"url": base}],
        "paths": {path: {"post": operation or {}}},
        "components": {"schemas": schemas},
    }


def sending(schema, **api_options):
    return api({"requestBody": body(schema)}, **api_options)


def answering(schema, **api_options):
    return api({"responses": {"200": body(schema)}}, **api_options)


def with_query(**keywords):
    return api({"parameters": [{"name": "q", "in": "query", "schema": {"type": "array"}} | keywords]})


def with_two_ids(first_schema):
    parameters = [{"name": "x", "in": "path", "schema": first_schema}, {"name": "y", "in": "path", "schema": TEXT}]
    return api({"parameters": parameters}, path="/a/{x}/{y}")


def with_nullable_family(schema_in_member):
    base = {"discriminator": {"propertyName": "kind"}} | thing(kind=TEXT)
    member = {"allOf": [ref("B"), thing(x=schema_in_member)]}
    return sending({"allOf": [ref("B")], "nullable": True}, B=base, C=member)


def with_xml_body(xml_schema):
    content = {"application/json": {"schema": TEXT}, "text/xml": {"schema": xml_schema}}
    return api({"requestBody": {"content": content}})


def with_webhook(schema):
    return api() | {"webhooks": {"e": {"post": {"requestBody": body(schema)}}}}


def product(version=1, **properties):
    return {"$id": f"urn:x:line:v{version}.0.0:all"} | thing(**properties)


def diff(bench, old, new, *options):
    """Run `spec diff` on two folders, each given as its files' contents by name."""
    for side, files in (("old", old), ("new", new)):
        for name, content in files.items():
            bench.write(content, f"{side}/{name}")
    return bench.cli("spec", "diff", "old", "new", *options)


def statuses(outcome):
    return {(file["old"], file["new"]): file["status"] for file in json.loads(outcome.text)["files"]}


# The old file, the new file, and a line that the output must have.
CHANGES = {
    "branch": (
        sending({"oneOf": [thing(a=TEXT), thing(b=TEXT)]}),
        sending({"oneOf": [thing(a=TEXT), thing(b=NUMBER)]}),
        f"{BOTH}: {REQUEST} (object)/b: changed from string to number",
    ),
    "branch added": (
        answering({"anyOf": [TEXT]}),
        answering({"anyOf": [NULL, TEXT]}),
        f"{BUYER}: {RESPONSE}: anyOf branch null added",
    ),
    "wrapped": (sending(TEXT), sending({"anyOf": [TEXT, NULL]}), f"{SELLER}: {REQUEST}: anyOf branch null added"),
    "two choices": (
        sending({"allOf": [{"oneOf": [TEXT, NULL]}, {"oneOf": [TEXT]}]}),
        sending({"allOf": [{"oneOf": [TEXT]}, {"oneOf": [TEXT]}]}),
        "branch null removed",
    ),
    "types": (
        sending({"type": ["string", "number"]}),
        sending(TEXT),
        f"{BUYER}: {REQUEST}: changed from number or string to string",
    ),
    "not": (
        sending({"not": {"enum": [1]}}),
        sending({"not": {"enum": [1, 2]}}),
        f"{BUYER}: {REQUEST} (not): value 2 added",
    ),
    "then": (
        sending({"if": {}, "then": {"required": []}}),
        sending({"if": {}, "then": {"required": ["b"]}}),
        f"{BUYER}: {REQUEST} (then)/b: now required",
    ),
    "pattern properties": (
        sending({"patternProperties": {"^x": TEXT}}),
        sending({"patternProperties": {"^x": NUMBER}}),
        "(patternProperties ^x): changed",
    ),
    "write-only": (
        answering(thing(a=TEXT)),
        answering(thing(a=TEXT | {"writeOnly": True})),
        f"{BUYER}: {RESPONSE} /a: removed, now writeOnly",
    ),
    "default by a reference": (
        sending(thing(a=ref("T") | {"default": "x"}), T=TEXT),
        sending(thing(a=ref("T") | {"default": "y"}), T=TEXT),
        f"{BUYER}: {REQUEST} /a: default changed from x to y",
    ),
    "bound by a reference": (
        sending(ref("T") | {"maxLength": 2}, T=TEXT),
        sending(ref("T") | {"maxLength": 1}, T=TEXT),
        f"{BUYER}: {REQUEST}: maxLength changed from 2 to 1",
    ),
    "explode": (
        with_query(),
        with_query(explode=False),
        f"{BOTH}: POST /a query q: explode changed from true to false",
    ),
    "first of two ids": (with_two_ids(TEXT), with_two_ids(NUMBER), "path id: changed from string to number"),
    "subtype": (with_nullable_family(TEXT), with_nullable_family(NUMBER), "(C)/x: changed from string to number"),
    "second media type": (with_xml_body(TEXT), with_xml_body(NUMBER), f"{REQUEST} text/xml: changed"),
    "event": (
        sending(thing(a=TEXT) | {"required": []}, path="/listener/e"),
        sending(thing(a=TEXT) | {"required": ["a"]}, path="/listener/e"),
        f"{SELLER}: POST /listener/e request /a: now required",
    ),
    "webhook": (
        with_webhook({"enum": [1]}),
        with_webhook({"enum": [1, 2]}),
        f"{BUYER}: webhook POST e request: value 2 added",
    ),
    "product": (product(a={"enum": [1]}), product(a={"enum": [1, 2]}), f"{BOTH}: configuration /a: value 2 added"),
    "product version": (product(1), product(2), f"{BOTH}: configuration /@type: changed"),
}
# An old and a new file that mean the same on the wire.
SAME = {
    "order of branches": (
        sending({"oneOf": [thing(a=TEXT), thing(a=NUMBER)]}),
        sending({"oneOf": [thing(a=NUMBER), thing(a=TEXT)]}),
    ),
    "two ways to write null": (sending({"type": ["string", "null"]}), sending({"anyOf": [TEXT, NULL]})),
    "usual style": (with_query(), with_query(style="form", explode=True)),
    "read-only in a request": (sending(thing()), sending(thing(a=TEXT | {"readOnly": True}) | {"required": ["a"]})),
    "write-only in a response": (answering(thing(a=TEXT | {"writeOnly": True})), answering(thing())),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_names_its_attribute_and_whom_it_breaks(bench, name):
    old, new, line = CHANGES[name]
    outcome = diff(bench, {"a.json": old}, {"b/c.json": new})
    assert outcome.code == 1, outcome.text
    assert line in outcome.text
    assert "1 change, 1 breaking." in outcome.text


@pytest.mark.parametrize("name", SAME)
def test_what_does_not_reach_the_wire_is_no_change(bench, name):
    old, new = SAME[name]
    outcome = diff(bench, {"a.json": old}, {"a.json": new})
    assert outcome.code == 0, outcome.text
    assert "No change on the wire." in outcome.text


def test_a_long_cycle_of_reused_schemas_gives_its_change_once(bench):
    def chain(leaf):
        schemas = {"S0": thing(x=leaf, top=ref("S1199"))}
        for number in range(1, 1200):
            previous = ref(f"S{number - 1}")
            schemas[f"S{number}"] = thing(a=previous, b={"anyOf": [previous, NULL]})
        return {"a.json": answering(ref("S1199"), **schemas)}

    assert "1 change, 1 breaking." in diff(bench, chain(TEXT), chain(NUMBER)).text


def test_editions_and_copies_are_paired_by_what_they_are(bench):
    cantata = api(base="/cantata/a/v1")
    other = api(path="/b", title="B", base="/b/v1")
    old = {"1.json": api(), "2.json": cantata, "b.json": other}
    new = {"1.json": api(base="/sonata/a/v2"), "deprecated/x.json": api(), "y.json": cantata, "p.json": product()}
    assert statuses(diff(bench, old, new, "--format", "json")) == {
        ("old/1.json", "new/deprecated/x.json"): "unchanged",
        ("old/2.json", "new/y.json"): "unchanged",
        ("old/b.json", None): "removed",
        (None, "new/1.json"): "added",
        (None, "new/p.json"): "added",
    }


def test_an_unchanged_file_is_only_in_the_table(bench):
    for side in ("old", "new"):
        for name in ("address-v7.yaml", "site-v7.yaml"):
            bench.write((ROOT / "specs" / name).read_text(), f"{side}/{name}")
    text = bench.cli("spec", "diff", "old", "new").text
    assert text.count("unchanged") == 2
    assert " -> " not in text


def test_removing_a_copy_breaks_nobody(bench):
    outcome = diff(bench, {"a.json": api(), "generated/a.json": api()}, {"a.json": api()})
    assert outcome.code == 0
    assert "its twin new/a.json remains" in outcome.text


def bomb(first, step, schema):
    """An API in YAML with the anchors `a0` to `a59`, whose request has `schema`.

    `a0` is `first`. Each later one is `step`, in which every `*` is an alias of the one before.
    """
    lines = ["openapi: 3.0.1", f"x-0: &a0 {first}"]
    for level in range(1, 60):
        value = step.replace("*", f"*a{level - 1}")
        lines.append(f"x-{level}: &a{level} {value}")
    paths = json.dumps(sending("SCHEMA")["paths"]).replace('"SCHEMA"', schema)
    lines.append(f"paths: {paths}")
    return "\n".join(lines)


UNREADABLE = {
    "empty": "",
    "cut": "openapi: [",
    "circle": json.dumps(sending(ref("A"), A=ref("B"), B=ref("A"))),
    "own ancestor": json.dumps(sending(ref("A"), A={"allOf": [ref("A")]})),
    "alias bomb": bomb("[1]", "[*, *]", "{default: *a59}"),
    "merge bomb": bomb("{a: 1}", "{<<: [*, *]}", "{}"),
    "value in itself": bomb("1", "1", "{enum: &e [*e]}"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_an_unreadable_file_is_listed_and_the_rest_compared(bench, name):
    outcome = diff(bench, {"a.yaml": api(), "p.json": product()}, {"a.yaml": UNREADABLE[name], "p.json": product()})
    assert outcome.code == 2, outcome.text
    assert "unreadable: new/a.yaml" in outcome.text
    assert "unchanged" in outcome.text
    assert "No change" not in outcome.text
    assert "removed" not in outcome.text


def test_schemas_that_aliases_multiply_are_compared(bench):
    old = {"a.yaml": bomb("{type: string}", "{allOf: [*, *]}", "*a59")}
    new = {"a.yaml": bomb("{type: number}", "{allOf: [*, *]}", "*a59")}
    assert "1 change, 1 breaking." in diff(bench, old, new).text


@pytest.mark.parametrize("file", [sending({"$dynamicRef": "#a"}), product(required=["a"])])
def test_what_is_not_compared_is_named(bench, file):
    outcome = diff(bench, {"a.json": file}, {"a.json": file})
    assert outcome.code == 0
    assert "not compared: " in outcome.text
    assert "No change" not in outcome.text
    assert diff(bench, {"a.json": file}, {"a.json": file | {"x-edited": True}}).code == 3


@pytest.mark.parametrize(
    ("form", "active_markup"), [("text", ["\x1b"]), ("markdown", ["\x1b", "<b>", "[x](", "@team", "a|b"])]
)
def test_text_from_a_file_stays_text(bench, form, active_markup):
    words = "\x1b[2J<b>[x](y) @team a|b"
    old = sending(thing())
    new = sending(thing(**{words: TEXT}), title=words)
    outcome = diff(bench, {"a.json": old}, {"a.json": new}, "--format", form)
    assert outcome.code == 0
    assert "added, optional" in outcome.text
    for markup in active_markup:
        assert markup not in outcome.text


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("anyof.{}.json", 0, "/place(object)/name: added, optional"),
        ("default.{}.json", 1, "query siteType: default changed from public to private"),
        ("callback.{}.json", 1, "callback POST {$request.body#/callback} request /id: changed from string to integer"),
        ("reused.{}.yaml", 1, "/a/a: changed from string to integer"),
    ],
)
def test_faults_reported_against_other_tools(bench, shared, name, code, words):
    folder = shared / "field/failing"
    outcome = bench.cli("spec", "diff", folder / name.format("old"), folder / name.format("new"))
    assert outcome.code == code
    assert words in outcome.text
    assert "1 change," in outcome.text


def test_two_real_releases(bench, shared):
    outcome = bench.cli("spec", "diff", shared / "sdk/celine", shared / "sdk/dolly", "--format", "json")
    files = json.loads(outcome.text)["files"]
    apis = [file for file in files if file["kind"] == "api"]
    assert outcome.code == 1
    assert not any(file["unreadable"] for file in files)
    assert [file["breaking"] for file in apis if file["breaking"]] == [3, 43, 1, 3, 18, 6]
    assert [file["status"] for file in apis].count("added") == 4
    assert len(files) - len(apis) == 21


def test_every_api_file_of_the_newest_releases_loads_whole(shared):
    documents = [load_document(path) for path in shared.glob("sdk/grace*/productApi/**/*.yaml")]
    assert documents
    for document in documents:
        assert document.operations, document.source
        assert not document.left_out, document.source
