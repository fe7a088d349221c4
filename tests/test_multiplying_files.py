"""Small files that stand for a huge amount of work. Each is refused before that work starts."""

import gzip
import json
import zipfile

import pytest
from harness import ADDRESS_V7

from conformance.contract.load import load_document
from conformance.contract.products import Products
from conformance.target.source import Source
from conformance.traffic.har_order import entries_by_time

URN = "urn:example:thing"
LEVELS = 40


def nested(first, step):
    """YAML with the anchors `a0` to `a40`, and `top` for the last. Each `*` in `step` is an alias of the one before."""
    lines = [f"x-0: &a0 {first}"]
    for level in range(1, LEVELS + 1):
        lines.append(f"x-{level}: &a{level} " + step.replace("*", f"*a{level - 1}"))
    return "\n".join([*lines, ""]).replace(f"a{LEVELS}", "top")


def wide(value, use, times=3000):
    """YAML with the anchor `big` for one large value, and `top` for a schema that uses it many times."""
    uses = ", ".join(f"p{number}: {use}" for number in range(times))
    return f"x-big: &big {value}\nx-top: &top {{properties: {{{uses}}}}}\n"


MANY_KEYS = "{" + ", ".join(f"k{number}: {{}}" for number in range(3000)) + "}"
SCHEMAS = {
    "nested allOf": nested("{type: object}", "{allOf: [*, *]}"),
    "nested properties": nested("{type: object}", "{properties: {a: *, b: *}}"),
}
VALUES = {
    "nested merges": nested("{a: 1}", "{<<: [*, *]}"),
    "nested empty merges": nested("{}", "{<<: [*, *]}"),
    "nested merges as properties": nested("{}", "{properties: {<<: [*, *]}, <<: [*, *]}"),
    "nested lists": nested("{enum: [1]}", "{enum: [*, *]}"),
    "a merge of itself": "x-0: &top {" + "<<: *top, " * LEVELS + "a: 1}\n",
    "many merges": wide(MANY_KEYS, "{<<: *big}"),
    "many maps of properties": wide(MANY_KEYS, "{properties: *big}"),
    "many enumerations": wide(list(range(10_000)), "{enum: *big}"),
    "a long text": wide("x" * 500_000, "{pattern: *big}"),
}


def api(schema):
    """The `paths` of an API whose one answer has `schema`, which is written in YAML."""
    answer = {"description": "", "content": {"application/json": {"schema": "SCHEMA"}}}
    return json.dumps({"/thing": {"get": {"responses": {"200": answer}}}}).replace('"SCHEMA"', schema)


def entry(path="/thing", **content):
    return {
        "request": {"method": "GET", "url": f"http://seller.invalid{path}"},
        "response": {"status": 200, "content": {"mimeType": "application/json", **content}},
    }


def har(entries):
    return json.dumps({"log": {"entries": entries}})


def use_as(bench, kind, text):
    """The outcome of the command that reads `text` as a file of this kind."""
    recording = bench.write(har([entry(text=json.dumps({"@type": URN}))]), "a.har")
    audit = ["audit", recording, "--standard", "mef121"]
    target = {"url": bench.closed_port(), "standards": ["mef121"]}
    if kind == "target":
        return bench.run(bench.write(text, "bad.yaml"))
    if kind == "case":
        bench.write(text, "bad.yaml")
        return bench.run(target | {"standards": {"mef87": {"match": ["bad.yaml"]}}})
    if kind == "data":
        return bench.cli("serve", "--port", 0, "--data", bench.write(text, "bad.yaml"))
    if kind == "agreed":
        return bench.cli(*audit, "--agreed", bench.write(text, "bad.yaml"))
    if kind == "access":
        return bench.cli("init", target["url"], "--access", bench.write(text, "bad.yaml"))
    if kind in ("rows", "catalogue"):
        bench.write(text, "bad/rows.yaml" if kind == "rows" else "bad/catalogue/bad.yaml")
        return bench.cli(*audit, "--extend", bench.folder / "bad")
    if kind == "product":
        schema = bench.write(f"{text}$id: {URN}\nallOf: [*top]\n", "bad.yaml")
        plain = bench.write(f"openapi: 3.0.1\npaths: {api('{}')}", "api.yaml")
        return bench.cli("audit", recording, "--spec", plain, "--product-schemas", schema)
    spec = bench.write(f"openapi: 3.0.1\n{text}paths: {api('*top')}", "bad.yaml")
    return bench.cli("audit", recording, "--spec", spec)


def assert_refused(outcome, words):
    assert outcome.code == 2, outcome.text
    assert "bad" in outcome.text and words in outcome.text


@pytest.mark.parametrize("kind", ["case", "data", "agreed", "access", "rows", "catalogue"])
def test_every_kind_of_file_refuses_nested_merges(bench, kind):
    assert_refused(use_as(bench, kind, VALUES["nested merges"]), "alias")


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize("kind", ["target", "product", "spec"])
def test_values_that_aliases_multiply_are_refused(bench, kind, name):
    assert_refused(use_as(bench, kind, VALUES[name]), "alias")


@pytest.mark.parametrize("name", SCHEMAS)
@pytest.mark.parametrize("kind", ["target", "product"])
def test_schemas_that_aliases_multiply_are_refused_where_they_are_copied(bench, kind, name):
    assert_refused(use_as(bench, kind, SCHEMAS[name]), "alias")


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_contract_shares_its_schemas_and_so_may_multiply_them(bench, name):
    assert use_as(bench, "spec", SCHEMAS[name]).with_status("pass") == {"payload"}


def test_a_contract_whose_choices_multiply_is_refused(bench):
    assert_refused(use_as(bench, "spec", nested("{type: string}", "{anyOf: [*, *]}")), "against one value")


@pytest.mark.parametrize("keyword", ["allOf", "anyOf", "oneOf"])
def test_a_product_schema_whose_references_multiply_is_not_used(bench, keyword):
    definitions = {"d0": {"type": "string"}}
    for level in range(1, LEVELS + 1):
        definitions[f"d{level}"] = {keyword: [{"$ref": f"#/definitions/d{level - 1}"}] * 2}
    schema = {"$id": URN, "definitions": definitions, "allOf": [{"$ref": f"#/definitions/d{LEVELS}"}]}
    assert "against one value" in Products([bench.write(schema)]).fit({"@type": URN}).why_not_judged


def test_deep_nesting_beside_an_alias_is_refused(bench):
    assert_refused(use_as(bench, "spec", "x-deep: " + "[" * 200_000 + "&top {}, {<<: *top}\n"), " nest")


def test_ordinary_aliases_and_merges_still_work(bench):
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {<<: [*a, *b], x: 3}\nd: [*a, *a]\n"
    data = Source(bench.write(text, "good.yaml")).data
    assert list(data["c"].items()) == [("y", "1"), ("z", "2"), ("x", "3")]
    assert data["d"] == [data["a"], data["a"]]
    tree = "{type: object, properties: {left: *top, others: {type: array, items: *top}}}"
    assert load_document(bench.write(f"openapi: 3.0.1\nx-0: &top {tree}\npaths: {api('*top')}", "tree.yaml"))


def recording_that_shares(bench, body, names, *, is_zipped):
    entries = [entry(f"{ADDRESS_V7}/geographicAddress/1", _file=name) for name in names]
    if not is_zipped:
        bench.write(body, "body.json")
        return bench.write(har(entries), "bad.har")
    with zipfile.ZipFile(bench.folder / "bad.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.har", har(entries))
        archive.writestr("body.json", body)
    return bench.folder / "bad.zip"


LARGE_BODY = json.dumps({"id": "x" * 4_000_000}).encode()
SHARED = {
    "large": (LARGE_BODY, ["body.json"] * 20_000),
    "over the limit": (LARGE_BODY * 2, ["body.json"] * 2000),
    "packed": (gzip.compress(LARGE_BODY), ["body.json"] * 2000),
    "by many names": (LARGE_BODY, [f"{number}/../body.json" for number in range(2000)]),
}


@pytest.mark.parametrize("is_zipped", [True, False])
@pytest.mark.parametrize("name", SHARED)
def test_entries_that_share_a_large_body_are_refused(bench, name, is_zipped):
    recording = recording_that_shares(bench, *SHARED[name], is_zipped=is_zipped)
    assert_refused(bench.cli("audit", recording, "--standard", "mef121"), "share")
    assert_refused(bench.cli("init", "--from", recording), "share")


@pytest.mark.parametrize(("size", "count"), [(2_000_000, 100), (20_000, 2000)])
def test_a_browser_may_keep_one_file_for_equal_bodies(bench, size, count):
    recording = recording_that_shares(bench, b"x" * size, ["body.json"] * count, is_zipped=True)
    entries = entries_by_time(recording)
    assert len(next(entries).exchange().response.body) == size
    assert len(list(entries)) == count - 1
