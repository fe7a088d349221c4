"""An OpenAPI 3 or Swagger 2 file to a document."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from conformance.contract.bounded import BoundedReferences
from conformance.contract.expand import Expander
from conformance.contract.model import Document, Shape
from conformance.contract.operations import OperationReader, base_paths
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject


@contextmanager
def malformed_is_an_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(f"{path}: a schema includes itself through allOf, or is nested too deeply.") from None
    except KeyError as error:
        raise InputError(f"{path}: not a well-formed schema: an object lacks {error}.") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not a well-formed schema: a value has the wrong type ({error}).") from None


def load_document(path: Path, source: str = "", extra_types: dict[str, Shape] | None = None) -> Document:
    return document_in(BoundedReferences(), path, source, extra_types)


def document_in(
    references: References, path: Path, source: str = "", extra_types: dict[str, Shape] | None = None
) -> Document:
    """The files of one tree share `references`, so that each is parsed once."""
    with malformed_is_an_input_error(path):
        raw = references.read(path)
        if not is_openapi(raw):
            raise InputError(f"{path}: not an OpenAPI file: it needs `openapi` or `swagger`, and `paths`.")
        expander = Expander(references, extra_types)
        reader = OperationReader(raw, references, expander)
        operations, webhooks = reader.operations(), reader.webhooks()
        title = raw["info"].get("title") if isinstance(raw.get("info"), dict) else ""
        return Document(
            source or str(path),
            references.sha256[path],
            base_paths(raw),
            operations,
            title if isinstance(title, str) else "",
            webhooks,
            tuple(sorted(reader.left_out | expander.left_out)),
        )


def is_openapi(raw: Json) -> bool:
    return isinstance(raw, dict) and bool(
        {"openapi", "swagger"} & set(raw) and (raw.get("paths") or raw.get("webhooks"))
    )


def load_shape(schema: JsonObject | Path, beside: Path) -> Shape:
    """The shape of an agreed extra type: a schema file, or a schema written in the file `beside`."""
    references = BoundedReferences()
    with malformed_is_an_input_error(schema if isinstance(schema, Path) else beside):
        if isinstance(schema, Path):
            return Expander(references).shape(references.read(schema))
        references.adopt(schema, beside)
        return Expander(references).shape(schema)
