"""The target file's JSON Schema, for editors."""

from conformance.catalogue import Standard, standards
from conformance.jsondata import JsonObject
from conformance.target.model import Target
from conformance.target.sections import entry_model, every_term


def target_schema() -> JsonObject:
    """`Target`'s own schema, with the entries and the agreed terms that the APIs declare."""
    schema = Target.model_json_schema()
    definitions = schema["$defs"]
    del definitions["StandardData"]
    entries = {}
    for standard in standards():
        model_schema = entry_model(standard).model_json_schema()
        definitions.update(model_schema["$defs"])
        entries[standard.id] = _entry_schema(standard, model_schema["properties"])
    schema["properties"]["standards"] = {
        "type": ["object", "array", "null"],
        "description": "The Seller's own test data, by standard. Without it, every API that answers is tested.",
        "items": {"enum": list(entries)},
        "properties": entries,
        "additionalProperties": False,
    }
    definitions["Terms"] = every_term().model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _entry_schema(standard: Standard, model_properties: JsonObject) -> JsonObject:
    """The schema of one standard's entry. It has only the options and cases that the catalogue names."""
    properties = {key: model_properties[key] for key in ("basePath", "agreed", *standard.options)}
    for kind, description in standard.cases.items():
        properties[kind] = {
            "type": ["array", "null"],
            "items": {"type": ["object", "string"] if entry_model(standard).takes_case_files else "object"},
            "description": f"Each is {description}.",
        }
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}
