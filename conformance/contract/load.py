"""Loading an OpenAPI 3 or Swagger 2 file as a `Document`, and a lone schema as a `Shape`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from conformance.contract.bounded import BoundedReferences
from conformance.contract.expand import Expander
from conformance.contract.model import Document, Shape
from conformance.contract.operations import OperationReader, base_paths
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject, value_at


@contextmanager
def malformed_is_an_input_error(path: Path) -> Iterator[None]:
    """Turn the errors that come of reading a malformed file into an `InputError` that names the file."""
    try:
        yield
    except RecursionError:
        raise InputError(f"{path}: a schema includes itself through allOf, or is nested too deeply.") from None
    except KeyError as error:
        raise InputError(f"{path}: not a well-formed schema: an object lacks {error}.") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not a well-formed schema: a value has the wrong type ({error}).") from None


def load_document(path: Path, source: str = "", extra_types: dict[str, Shape] | None = None) -> Document:
    """The OpenAPI file at `path`. Reports call it `source`, or else by its path."""
    return document_in(BoundedReferences(), path, source, extra_types)


def document_in(
    references: References, path: Path, source: str = "", extra_types: dict[str, Shape] | None = None
) -> Document:
    """Like `load_document`, for the files of one folder, which share `references` so that each is parsed once."""
    with malformed_is_an_input_error(path):
        raw = references.read(path)
        if not is_openapi(raw):
            raise InputError(f"{path}: not an OpenAPI file: it needs `openapi` or `swagger`, and `paths`.")
        expander = Expander(references, extra_types)
        reader = OperationReader(raw, references, expander)
        operations = reader.operations()
        webhooks = reader.webhooks()
        return Document(
            source=source or str(path),
            sha256=references.sha256[path],
            base_paths=base_paths(raw),
            operations=operations,
            title=_title(raw),
            webhooks=webhooks,
            left_out=tuple(sorted(reader.left_out | expander.left_out)),
        )


def _title(raw: JsonObject) -> str:
    title = value_at(raw, "/info/title")
    return title if isinstance(title, str) else ""


def is_openapi(raw: Json) -> bool:
    """Whether a parsed file names an OpenAPI or Swagger version, and has paths or webhooks."""
    if not isinstance(raw, dict):
        return False
    names_a_version = "openapi" in raw or "swagger" in raw
    return names_a_version and bool(raw.get("paths") or raw.get("webhooks"))


def load_shape(schema: JsonObject | Path, beside: Path) -> Shape:
    """The shape of an agreed extra type: a schema file, or a schema written in the file `beside`."""
    references = BoundedReferences()
    if isinstance(schema, Path):
        with malformed_is_an_input_error(schema):
            return Expander(references).shape(references.read(schema))
    with malformed_is_an_input_error(beside):
        references.adopt(schema, beside)
        return Expander(references).shape(schema)
