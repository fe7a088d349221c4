"""Product schemas: a configuration is judged by the schema that its `@type` names, across files."""

import pytest

from conformance.contract.products import Products, load_products
from conformance.errors import InputError

LINE = """
$id: urn:example:line:v1
required: [end]
properties:
  end: {$ref: "../parts/end.yaml#/definitions/End"}
  spare:
    properties:
"""
END = """
definitions:
  End:
    properties:
      tagged: {enum: [YES, NO]}
      address: {oneOf: [{type: string, format: ipv4}, {type: string, format: ipv6}]}
      next: {$ref: "#/definitions/End"}
"""


@pytest.fixture
def products(bench):
    bench.write(LINE, "schemas/line/line.yaml")
    bench.write(END, "schemas/parts/end.yaml")
    return Products([bench.folder / "schemas"])


@pytest.mark.parametrize(
    ("end", "pointers"),
    [
        ({"tagged": "NO", "address": "192.0.2.1", "undeclared": 1}, []),
        ({"address": "2001:db8::1"}, []),
        ({"address": "neither"}, ["/at/end/address"]),
        ({"next": {"tagged": False}}, ["/at/end/next/tagged"]),
    ],
)
def test_a_configuration_is_judged_by_the_schema_that_its_type_names(products, end, pointers):
    fit = products.fit({"@type": "urn:example:line:v1", "end": end, "spare": {"any": 1}}, "/at")
    assert [problem.pointer for problem in fit.problems] == pointers
    assert fit.why_not_judged == ""


def test_a_type_without_a_schema_is_named_and_not_judged(products):
    assert "urn:example:other" in products.fit({"@type": "urn:example:other"}).why_not_judged


@pytest.mark.parametrize(
    ("reference", "words"), [("https://schemas.invalid/end.yaml", "never fetched"), ("gone.yaml", "gone.yaml")]
)
def test_a_reference_that_leads_nowhere_is_explained(bench, reference, words):
    file = bench.write(LINE.replace("../parts/end.yaml", reference), "line.yaml")
    with pytest.raises(InputError, match=words):
        load_products(file).require_usable("urn:example:line:v1")


@pytest.mark.parametrize("release", ["celine", "grace"])
def test_the_published_product_schemas_load(shared, release):
    products = load_products(shared / "sdk" / release / "productSchema")
    assert len(products.files) > 10
    for urn in products.files:
        assert products.fit({"@type": urn}).why_not_judged == ""
