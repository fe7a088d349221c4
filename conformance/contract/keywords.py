"""Merging the keywords of one schema into a shape. A shape may have several such parts, as those of an `allOf`."""

from collections.abc import Iterator

from conformance.contract.bounded import bounded
from conformance.contract.model import Shape
from conformance.jsondata import Json, JsonObject

_LOWER_BOUNDS = ("minLength", "minItems", "minProperties", "minimum")
_UPPER_BOUNDS = ("maxLength", "maxItems", "maxProperties", "maximum")
_OTHER_CONSTRAINTS = ("format", "pattern", "multipleOf", "uniqueItems", "nullable")
_HOLDING_ONE_SCHEMA = (
    "if",
    "then",
    "else",
    "contains",
    "propertyNames",
    "contentSchema",
    "additionalItems",
    "unevaluatedItems",
    "unevaluatedProperties",
)
_HOLDING_A_MAP = ("patternProperties", "dependentSchemas", "dependentRequired", "dependencies")
"""Each entry of these is a schema, or a list of the attributes that it makes required."""
_ANYTHING: JsonObject = {}
_NOTHING: JsonObject = {"not": _ANYTHING}

NOTES = (
    "default",
    "deprecated",
    "x-sunset",
    "x-extensible-enum",
    "x-nullable",
    "xml",
    "contentEncoding",
    "contentMediaType",
    "minContains",
    "maxContains",
)
"""The keywords that go into `Shape.notes`."""
NOT_MODELLED = {"$dynamicRef", "$recursiveRef"}
EXCLUSIVE_BOUNDS = {"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"}
"""Up to OpenAPI 3.0 the first is a flag on the second. In later versions it is a number of its own."""


def as_object(schema: Json) -> JsonObject:
    """The schema as an object. It may be written `true` or `false`, or be left empty, which allows anything."""
    if schema is None or schema is True:
        return _ANYTHING
    if schema is False:
        return _NOTHING
    if not isinstance(schema, dict):
        raise TypeError(f"a {type(schema).__name__} stands where a schema is due")
    return schema


def applies_siblings(document: Json) -> bool:
    """Whether keywords beside a `$ref` count. Before OpenAPI 3.1 and JSON Schema 2019 they do not."""
    if not isinstance(document, dict):
        return False
    version = str(bounded(document.get("openapi")))
    dialect = str(bounded(document.get("$schema")))
    return version.startswith(("3.1", "3.2")) or "/draft/20" in dialect


def has_notes(schema: JsonObject) -> bool:
    return any(keyword in schema for keyword in NOTES)


def merge_notes(shape: Shape, part: JsonObject) -> None:
    """Add the facts that `spec diff` compares and validation ignores."""
    shape.notes |= {keyword: bounded(part[keyword]) for keyword in NOTES if keyword in part}
    if shape.notes.get("deprecated") is False:
        del shape.notes["deprecated"]
    for keyword in _HOLDING_A_MAP:
        for name, entry in (part.get(keyword) or {}).items():
            if isinstance(entry, list):
                shape.notes[f"dependentRequired of {name}"] = sorted(bounded(entry))
    is_a_choice = part.get("oneOf") or part.get("anyOf")
    if is_a_choice and part.get("discriminator") and not shape.discriminator:
        shape.notes["discriminator"] = bounded(part["discriminator"])


def applied_schemas(part: JsonObject) -> Iterator[tuple[str, Json]]:
    """The schemas within `part` that go into `Shape.applied`, each with its label there."""
    for keyword in _HOLDING_ONE_SCHEMA:
        if keyword in part:
            yield keyword, part[keyword]
    for keyword in _HOLDING_A_MAP:
        for name, entry in (part.get(keyword) or {}).items():
            if not isinstance(entry, list):
                yield f"{keyword} {name}", entry
    for keyword in ("prefixItems", "items"):
        if isinstance(part.get(keyword), list):
            for index, schema in enumerate(part[keyword]):
                yield f"prefixItems {index}", schema


def merge_constraints(shape: Shape, part: JsonObject) -> None:
    """Add the type, the required attributes and the limits on the value."""
    _merge_type(shape, bounded(part.get("type")))
    if isinstance(part.get("required"), list):
        names = [str(name) for name in bounded(part["required"])]
        shape.required = list(dict.fromkeys(shape.required + names))
    _merge_other_constraints(shape, part)
    _merge_bounds(shape.constraints, part)
    _merge_enum(shape.constraints, part)


def _merge_type(shape: Shape, declared: Json) -> None:
    if isinstance(declared, list):
        types = sorted(name for name in declared if name not in ("null", None))
        if types and len(types) < len(declared):
            shape.constraints["nullable"] = True
        if len(types) > 1:
            shape.notes["types"] = types
            return
        declared = types[0] if types else "null"
    if isinstance(declared, dict):
        raise TypeError("`type` is an object")
    if declared:
        shape.type = declared


def _merge_other_constraints(shape: Shape, part: JsonObject) -> None:
    """The last part wins. A pattern that it displaces is kept as a note, for `spec diff` to compare."""
    earlier_pattern = shape.constraints.get("pattern")
    if earlier_pattern and part.get("pattern") and part["pattern"] != earlier_pattern:
        shape.notes["other patterns"] = [*shape.notes.get("other patterns", ()), earlier_pattern]
    for keyword in _OTHER_CONSTRAINTS:
        if part.get(keyword):
            shape.constraints[keyword] = bounded(part[keyword])


def _merge_bounds(constraints: JsonObject, part: JsonObject) -> None:
    for keyword in (*_LOWER_BOUNDS, *_UPPER_BOUNDS):
        if part.get(keyword) is not None:
            bound = bounded(part[keyword])
            earlier: Json = constraints.get(keyword, bound)
            constraints[keyword] = max(bound, earlier) if keyword in _LOWER_BOUNDS else min(bound, earlier)
    for exclusive_keyword, inclusive_keyword in EXCLUSIVE_BOUNDS.items():
        flag_or_number = part.get(exclusive_keyword, False)
        if flag_or_number is True:
            constraints[exclusive_keyword] = bounded(part[inclusive_keyword])
        elif flag_or_number is not False:
            constraints[exclusive_keyword] = bounded(flag_or_number)


def _merge_enum(constraints: JsonObject, part: JsonObject) -> None:
    """Only the values that every part allows are left."""
    values = bounded([part["const"]] if "const" in part else part.get("enum"))
    if not values:
        return
    if "enum" in constraints:
        values = [value for value in values if value in constraints["enum"]]
    constraints["enum"] = list(values)
