"""The process in which Schemathesis generates request bodies for `from_contract`.

It reads a JSON list of jobs from standard input. For each it prints one line: a list of bodies, or an error's text.
"""

import gc
import json
import sys

from conformance.jsondata import Json, JsonObject

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
"""Far above Python's default, since this short-lived process gains little from collecting garbage."""


def _bodies(schema: JsonObject, mode: str, count: int, seed: int) -> list[Json]:
    """Bodies that fit `schema` in the mode `positive`, or that break it in the mode `negative`."""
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
        strategy = api["/"]["POST"].as_strategy(generation_mode=schemathesis.GenerationMode(mode))
        cases = examples(strategy, count, seed)
    return [case.body for case in cases if is_sendable(case.body)]


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    for job in json.load(sys.stdin):
        try:
            result: Json = _bodies(**json.loads(job))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
