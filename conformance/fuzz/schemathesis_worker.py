"""Schemathesis as a process: a list of jobs on standard input, and a line of bodies out for each."""

import gc
import json
import sys

from conformance.jsondata import Json, JsonObject


def _bodies(schema: JsonObject, mode: str, count: int, seed: int) -> list[Json]:
    import schemathesis

    from conformance.fuzz.examples import examples, generating, is_sendable

    body = {"required": True, "content": {"application/json": {"schema": schema}}}
    paths = {"/": {"post": {"requestBody": body, "responses": {"200": {"description": "OK"}}}}}
    with generating():
        # An explicit configuration, or Schemathesis would obey a schemathesis.toml that it finds nearby.
        api = schemathesis.openapi.from_dict(
            {"openapi": "3.0.3", "info": {"title": "Cases", "version": "1"}, "paths": paths},
            config=schemathesis.Config(),
        )
        cases = examples(api["/"]["POST"].as_strategy(generation_mode=schemathesis.GenerationMode(mode)), count, seed)
    return [case.body for case in cases if is_sendable(case.body)]


def main() -> None:
    gc.set_threshold(100_000)
    for job in json.load(sys.stdin):
        try:
            result: Json = _bodies(**json.loads(job))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
