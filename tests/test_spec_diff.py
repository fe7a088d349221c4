import json

import pytest
from harness import ROOT

from conformance.contract.load import load_document

TEXT, NUMBER, NULL = {"type": "string"}, {"type": "number"}, {"type": "null"}
BUYER, SELLER, BOTH = "breaks Buyer", "breaks Seller", "breaks Buyer and Seller"


def thing(**properties):
    return {"type": "object", "properties": properties}


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def body(schema):
    return {"content": {"application/json": {"schema": schema}}}


def api(operation=None, path="/a", title="A", base="/sonata/a/v1", **schemas):
    return {
        "openapi": "3.1.0",
        "info": {"title": title},
        "servers": [{"url": base}],
        "paths": {path: {"post": operation or {}}},
        "components": {"schemas": schemas},
    }


def sending(schema, **more):
    return api({"requestBody": body(schema)}, **more)


def answering(schema, **more):
    return api({"responses": {"200": body(schema)}}, **more)


def query(**more):
    return api({"parameters": [{"name": "q", "in": "query", "schema": {"type": "array"}} | more]})


def two_ids(first):
    parameters = [{"name": name, "in": "path", "schema": schema} for name, schema in (("x", first), ("y", TEXT))]
    return api({"parameters": parameters}, path="/a/{x}/{y}")


def nullable_family(schema):
    base = {"discriminator": {"propertyName": "kind"}} | thing(kind=TEXT)
    return sending({"allOf": [ref("B")], "nullable": True}, B=base, C={"allOf": [ref("B"), thing(x=schema)]})


def product(version=1, **properties):
    return {"$id": f"urn:x:line:v{version}.0.0:all"} | thing(**properties)


def diff(bench, old, new, *options):
    for side, files in (("old", old), ("new", new)):
        for name, content in files.items():
            bench.write(content if isinstance(content, str) else json.dumps(content), f"{side}/{name}")
    return bench.cli("spec", "diff", "old", "new", *options)


def statuses(outcome):
    return {(each["old"], each["new"]): each["status"] for each in json.loads(outcome.text)["files"]}


def edited(make, before, after):
    return make(before), make(after)


ASKED, ANSWERED = "POST /a request", "POST /a response 200"
CHANGES = {
    "branch": (
        *edited(lambda x: sending({"oneOf": [thing(a=TEXT), thing(b=x)]}), TEXT, NUMBER),
        f"{BOTH}: {ASKED} (object)/b: changed from string to number",
    ),
    "branch added": (
        *edited(answering, {"anyOf": [TEXT]}, {"anyOf": [NULL, TEXT]}),
        f"{BUYER}: {ANSWERED}: anyOf branch null added",
    ),
    "wrapped": (*edited(sending, TEXT, {"anyOf": [TEXT, NULL]}), f"{SELLER}: {ASKED}: anyOf branch null added"),
    "two choices": (
        *edited(lambda x: sending({"allOf": [{"oneOf": x}, {"oneOf": [TEXT]}]}), [TEXT, NULL], [TEXT]),
        "branch null removed",
    ),
    "types": (
        *edited(sending, {"type": ["string", "number"]}, TEXT),
        f"{BUYER}: {ASKED}: changed from number or string to string",
    ),
    "not": (*edited(lambda x: sending({"not": {"enum": x}}), [1], [1, 2]), f"{BUYER}: {ASKED} (not): value 2 added"),
    "then": (
        *edited(lambda x: sending({"if": {}, "then": {"required": x}}), [], ["b"]),
        f"{BUYER}: {ASKED} (then)/b: now required",
    ),
    "pattern properties": (
        *edited(lambda x: sending({"patternProperties": {"^x": x}}), TEXT, NUMBER),
        "(patternProperties ^x): changed",
    ),
    "write-only": (
        *edited(answering, thing(a=TEXT), thing(a=TEXT | {"writeOnly": True})),
        f"{BUYER}: {ANSWERED} /a: removed, now writeOnly",
    ),
    "default by a reference": (
        *edited(lambda x: sending(thing(a=ref("T") | {"default": x}), T=TEXT), "x", "y"),
        f"{BUYER}: {ASKED} /a: default changed from x to y",
    ),
    "bound by a reference": (
        *edited(lambda x: sending(ref("T") | {"maxLength": x}, T=TEXT), 2, 1),
        f"{BUYER}: {ASKED}: maxLength changed from 2 to 1",
    ),
    "explode": (query(), query(explode=False), f"{BOTH}: POST /a query q: explode changed from true to false"),
    "first of two ids": (*edited(two_ids, TEXT, NUMBER), "path id: changed from string to number"),
    "subtype": (*edited(nullable_family, TEXT, NUMBER), "(C)/x: changed from string to number"),
    "second media type": (
        *edited(
            lambda x: api({"requestBody": {"content": body(TEXT)["content"] | {"text/xml": {"schema": x}}}}),
            TEXT,
            NUMBER,
        ),
        f"{ASKED} text/xml: changed",
    ),
    "event": (
        *edited(lambda x: sending(thing(a=TEXT) | {"required": x}, path="/listener/e"), [], ["a"]),
        f"{SELLER}: POST /listener/e request /a: now required",
    ),
    "webhook": (
        *edited(lambda x: api() | {"webhooks": {"e": {"post": {"requestBody": body({"enum": x})}}}}, [1], [1, 2]),
        f"{BUYER}: webhook POST e request: value 2 added",
    ),
    "product": (product(a={"enum": [1]}), product(a={"enum": [1, 2]}), f"{BOTH}: configuration /a: value 2 added"),
    "product version": (product(1), product(2), f"{BOTH}: configuration /@type: changed"),
}
SAME = {
    "order of branches": edited(
        sending, {"oneOf": [thing(a=TEXT), thing(a=NUMBER)]}, {"oneOf": [thing(a=NUMBER), thing(a=TEXT)]}
    ),
    "two ways to write null": edited(sending, {"type": ["string", "null"]}, {"anyOf": [TEXT, NULL]}),
    "usual style": (query(), query(style="form", explode=True)),
    "read-only in a request": edited(sending, thing(), thing(a=TEXT | {"readOnly": True}) | {"required": ["a"]}),
    "write-only in a response": edited(answering, thing(a=TEXT | {"writeOnly": True}), thing()),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_names_its_attribute_and_whom_it_breaks(bench, name):
    old, new, line = CHANGES[name]
    outcome = diff(bench, {"a.json": old}, {"b/c.json": new})
    assert outcome.code == 1 and line in outcome.text and "1 change, 1 breaking." in outcome.text, outcome.text


@pytest.mark.parametrize("name", SAME)
def test_what_does_not_reach_the_wire_is_no_change(bench, name):
    outcome = diff(bench, {"a.json": SAME[name][0]}, {"a.json": SAME[name][1]})
    assert outcome.code == 0 and "No change on the wire." in outcome.text, outcome.text


def test_a_long_cycle_of_reused_schemas_gives_its_change_once(bench):
    def chain(leaf):
        links = {f"S{n}": thing(a=ref(f"S{n - 1}"), b={"anyOf": [ref(f"S{n - 1}"), NULL]}) for n in range(1, 1200)}
        return {"a.json": answering(ref("S1199"), S0=thing(x=leaf, top=ref("S1199")), **links)}

    assert "1 change, 1 breaking." in diff(bench, chain(TEXT), chain(NUMBER)).text


def test_editions_and_copies_are_paired_by_what_they_are(bench):
    cantata, other = api(base="/cantata/a/v1"), api(path="/b", title="B", base="/b/v1")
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
    assert text.count("unchanged") == 2 and " -> " not in text


def test_removing_a_copy_breaks_nobody(bench):
    outcome = diff(bench, {"a.json": api(), "generated/a.json": api()}, {"a.json": api()})
    assert outcome.code == 0 and "its twin new/a.json remains" in outcome.text


def bomb(first, step, schema):
    levels = "".join(f"x-{n}: &a{n} {step.replace('*', f'*a{n - 1}')}\n" for n in range(1, 60))
    return f"openapi: 3.0.1\nx-0: &a0 {first}\n{levels}paths: {json.dumps(sending('?')['paths'])}".replace(
        '"?"', schema
    )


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
    assert outcome.code == 2 and "unreadable: new/a.yaml" in outcome.text, outcome.text
    assert "unchanged" in outcome.text and "No change" not in outcome.text and "removed" not in outcome.text


def test_schemas_that_aliases_multiply_are_compared(bench):
    old, new = ({"a.yaml": bomb(f"{{type: {each}}}", "{allOf: [*, *]}", "*a59")} for each in ("string", "number"))
    assert "1 change, 1 breaking." in diff(bench, old, new).text


@pytest.mark.parametrize("file", [sending({"$dynamicRef": "#a"}), product(required=["a"])])
def test_what_is_not_compared_is_named(bench, file):
    outcome = diff(bench, {"a.json": file}, {"a.json": file})
    assert outcome.code == 0 and "not compared: " in outcome.text and "No change" not in outcome.text
    assert diff(bench, {"a.json": file}, {"a.json": file | {"x-edited": True}}).code == 3


@pytest.mark.parametrize(
    ("form", "acting"), [("text", ["\x1b"]), ("markdown", ["\x1b", "<b>", "[x](", "@team", "a|b"])]
)
def test_text_from_a_file_stays_text(bench, form, acting):
    words = "\x1b[2J<b>[x](y) @team a|b"
    outcome = diff(
        bench, {"a.json": sending(thing())}, {"a.json": sending(thing(**{words: TEXT}), title=words)}, "--format", form
    )
    assert outcome.code == 0 and "added, optional" in outcome.text
    assert not [each for each in acting if each in outcome.text]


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
    outcome = bench.cli("spec", "diff", *(shared / "field/failing" / name.format(side) for side in ("old", "new")))
    assert outcome.code == code and words in outcome.text and "1 change," in outcome.text


def test_two_real_releases(bench, shared):
    outcome = bench.cli("spec", "diff", shared / "sdk/celine", shared / "sdk/dolly", "--format", "json")
    files = json.loads(outcome.text)["files"]
    apis = [each for each in files if each["kind"] == "api"]
    assert outcome.code == 1 and not any(each["unreadable"] for each in files)
    assert [each["breaking"] for each in apis if each["breaking"]] == [3, 43, 1, 3, 18, 6]
    assert sum(each["status"] == "added" for each in apis) == 4 and len(files) - len(apis) == 21


def test_every_api_file_of_the_newest_releases_loads_whole(shared):
    documents = [load_document(path) for path in shared.glob("sdk/grace*/productApi/**/*.yaml")]
    assert documents and all(each.operations and not each.left_out for each in documents)
