"""The target file's JSON Schema, for editors."""

from conformance.catalogue import standards
from conformance.jsondata import JsonObject
from conformance.target.model import Target


def target_schema() -> JsonObject:
    schema = Target.model_json_schema()
    every_key = schema["$defs"].pop("StandardData")["properties"]

    def entry(keys: list[str], descriptions: dict[str, str]) -> JsonObject:
        properties = {key: every_key[key] for key in keys}
        for kind, description in descriptions.items():
            properties[kind] = {
                "type": ["array", "null"],
                "items": {"type": "object"},
                "description": f"Each is {description}.",
            }
        return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}

    schema["properties"]["standards"] = {
        "type": ["object", "array", "null"],
        "description": "The Seller's own test data, by standard. Without it, every API that answers is tested.",
        "items": {"enum": [each.id for each in standards()]},
        "properties": {each.id: entry(["basePath", "agreed", *each.options], each.cases) for each in standards()},
        "additionalProperties": False,
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
