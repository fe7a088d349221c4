"""The target file's JSON Schema, for editors."""

from conformance.catalogue import Standard, standards
from conformance.jsondata import JsonObject
from conformance.target.model import Target
from conformance.target.sections import entry_model, every_term


def target_schema() -> JsonObject:
    schema = Target.model_json_schema()
    definitions = schema["$defs"]
    del definitions["StandardData"]

    def entry(standard: Standard) -> JsonObject:
        declared = entry_model(standard).model_json_schema()
        definitions.update(declared["$defs"])
        properties = {key: declared["properties"][key] for key in ("basePath", "agreed", *standard.options)}
        for kind, description in standard.cases.items():
            properties[kind] = {
                "type": ["array", "null"],
                "items": {"type": ["object", "string"] if entry_model(standard).takes_case_files else "object"},
                "description": f"Each is {description}.",
            }
        return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}

    schema["properties"]["standards"] = {
        "type": ["object", "array", "null"],
        "description": "The Seller's own test data, by standard. Without it, every API that answers is tested.",
        "items": {"enum": [each.id for each in standards()]},
        "properties": {each.id: entry(each) for each in standards()},
        "additionalProperties": False,
    }
    definitions["Terms"] = every_term().model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
