"""What the keywords of one schema add to a shape."""

from collections.abc import Iterator

from conformance.contract.bounded import bounded
from conformance.contract.model import Shape
from conformance.jsondata import Json, JsonObject

_LOWER_BOUNDS = ("minLength", "minItems", "minProperties", "minimum")
_UPPER_BOUNDS = ("maxLength", "maxItems", "maxProperties", "maximum")
_OTHER_CONSTRAINTS = ("format", "pattern", "multipleOf", "uniqueItems", "nullable")
_ONE_SCHEMA = (
    *("if", "then", "else", "contains", "propertyNames", "contentSchema"),
    *("additionalItems", "unevaluatedItems", "unevaluatedProperties"),
)
_MAPS = ("patternProperties", "dependentSchemas", "dependentRequired", "dependencies")
_ANYTHING: JsonObject = {}
_NOTHING: JsonObject = {"not": _ANYTHING}

NOTES = (
    *("default", "deprecated", "x-sunset", "x-extensible-enum", "x-nullable", "xml"),
    *("contentEncoding", "contentMediaType", "minContains", "maxContains"),
)
NOT_MODELLED = {"$dynamicRef", "$recursiveRef"}


def as_object(schema: Json) -> JsonObject:
    """A schema may be `true` or `false`, and a keyword with nothing after it says nothing."""
    if schema is None or isinstance(schema, bool):
        return _NOTHING if schema is False else _ANYTHING
    if not isinstance(schema, dict):
        raise TypeError(f"a {type(schema).__name__} stands where a schema is due")
    return schema


def applies_siblings(document: Json) -> bool:
    """Whether keywords beside a `$ref` count. Before OpenAPI 3.1 and JSON Schema 2019 they do not."""
    version, dialect = (
        bounded(document.get(key)) if isinstance(document, dict) else "" for key in ("openapi", "$schema")
    )
    return str(version).startswith(("3.1", "3.2")) or "/draft/20" in str(dialect)


def has_notes(schema: JsonObject) -> bool:
    return any(name in schema for name in NOTES)


def merge_notes(shape: Shape, part: JsonObject) -> None:
    shape.notes |= {name: bounded(part[name]) for name in NOTES if name in part}
    if shape.notes.get("deprecated") is False:
        del shape.notes["deprecated"]
    for keyword in _MAPS:
        for name, needed in (part.get(keyword) or {}).items():
            if isinstance(needed, list):
                shape.notes[f"dependentRequired of {name}"] = sorted(bounded(needed))
    if (part.get("oneOf") or part.get("anyOf")) and part.get("discriminator") and not shape.discriminator:
        shape.notes["discriminator"] = bounded(part["discriminator"])


def applied_schemas(part: JsonObject) -> Iterator[tuple[str, Json]]:
    yield from ((keyword, part[keyword]) for keyword in _ONE_SCHEMA if keyword in part)
    for keyword in _MAPS:
        entries = (part.get(keyword) or {}).items()
        yield from ((f"{keyword} {name}", schema) for name, schema in entries if not isinstance(schema, list))
    for keyword in ("prefixItems", "items"):
        if isinstance(part.get(keyword), list):
            yield from ((f"prefixItems {index}", schema) for index, schema in enumerate(part[keyword]))


def merge_constraints(shape: Shape, part: JsonObject) -> None:
    known = shape.constraints
    if isinstance(declared := bounded(part.get("type")), list):
        others = sorted(name for name in declared if name not in ("null", None))
        known |= {"nullable": True} if others and len(others) < len(declared) else {}
        shape.notes |= {"types": others} if len(others) > 1 else {}
        declared = None if len(others) > 1 else next(iter(others), "null")
    if isinstance(declared, dict):
        raise TypeError("`type` is an object")
    shape.type = declared or shape.type
    if isinstance(part.get("required"), list):
        shape.required = list(dict.fromkeys([*shape.required, *map(str, bounded(part["required"]))]))
    for name in (name for name in _OTHER_CONSTRAINTS if part.get(name)):
        if name == "pattern" and known.get(name, part[name]) != part[name]:
            shape.notes["other patterns"] = [*shape.notes.get("other patterns", ()), known[name]]
        known[name] = bounded(part[name])
    for names, tighter in ((_LOWER_BOUNDS, max), (_UPPER_BOUNDS, min)):
        for name in (name for name in names if part.get(name) is not None):
            known[name] = tighter(bounded(part[name]), bounded(known.get(name, part[name])))
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if part.get(exclusive, False) is not False:
            known[exclusive] = bounded(part[bound] if part[exclusive] is True else part[exclusive])
    if values := bounded([part["const"]] if "const" in part else part.get("enum")):
        known["enum"] = [value for value in values if "enum" not in known or value in known["enum"]]
