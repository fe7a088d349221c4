"""A limit on one value of a schema, which YAML aliases can make endless, and a reader that remembers refusals."""

from pathlib import Path

from conformance.contract.references import References
from conformance.errors import InputError
from conformance.jsondata import Json

_MAX_VALUES = 100_000
_MAX_NESTING = 100


def bounded(value: Json) -> Json:
    """`value` itself, if it is small enough to compare and to print. Otherwise raises `ValueError`."""
    queue = [(value, 0)]
    # The queue grows as it is read, so its length counts every value met so far.
    for node, depth in queue:
        if isinstance(node, dict | list):
            children = node.values() if isinstance(node, dict) else node
            queue += [(child, depth + 1) for child in children]
            if len(queue) > _MAX_VALUES or depth > _MAX_NESTING:
                raise ValueError("it is too large, or holds itself, once its YAML aliases are expanded")
    return value


class BoundedReferences(References):
    """A reader of schema files that remembers each error, so that a bad file is parsed only once."""

    def __init__(self) -> None:
        super().__init__()
        self._errors: dict[Path, str] = {}

    def read(self, path: Path) -> Json:
        if path in self._errors:
            raise InputError(self._errors[path])
        try:
            return super().read(path)
        except InputError as error:
            self._errors[path] = str(error)
            raise
