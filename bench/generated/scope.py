"""What the contract and the catalogue say about one API's operations."""

from functools import cache

from conformance.catalogue import standard
from conformance.contract.model import Shape
from conformance.contract.sources import contract_for

# The profile assumes an empty server and asks only for an error's status. No catalogue key says so.
_JUDGES_ONLY_WHAT_THE_RUN_MADE = {"tmf674b"}


class Scope:
    """The operations of one standard that faults are drawn over, and how they relate to each other."""

    def __init__(self, standard_id):
        known = standard(standard_id)
        self.standard = known
        self.base_path = known.base_paths["sonata"][0]
        self.judges_only_own = standard_id in _JUDGES_ONLY_WHAT_THE_RUN_MADE
        named = {known.case_operation, known.retrieval}
        for row in known.rows.values():
            named.update(row.touches)
        self.operations = {}
        self.event_types = []
        for key, operation in contract_for(known).operations.items():
            if operation.requester == "seller":
                self.event_types.append(operation.path.rpartition("/")[2])
            elif key in named:
                self.operations[key] = operation
        self.case_operation = self.operations[known.case_operation]
        self._request_shapes = {operation: _request_shape(operation) for operation in self.operations.values()}

    def creator_of(self, operation):
        """The operation that makes what this one lists, retrieves or deletes. None if there is none."""
        creator = self.operations.get(f"POST {operation.path.removesuffix('/{id}')}")
        if creator and creator is not operation and "201" in creator.responses:
            return creator
        return None

    def is_poll(self, operation):
        return is_retrieval(operation) and self.creator_of(operation) is self.case_operation

    def conditioned_by(self, operation):
        """The operation whose request a fault's conditions are about."""
        return self.case_operation if self.is_poll(operation) else operation

    def echoed_by(self, operation):
        """The operation whose request body this one's answer must repeat, if any."""
        source = operation
        if is_retrieval(operation):
            source = self.creator_of(operation) or operation
        if self.judges_only_own:
            return source if source.request.shape else None
        echoes_cases = self.standard.echo or self.standard.case_creates
        return source if echoes_cases and source is self.case_operation else None

    def may_omit(self, request, status, body):
        """The top-level attributes whose echo this answer may leave out."""
        if self.standard.id == "mef87" and status == 201 and body.get("state") == "acknowledged":
            return list(body)
        return ["requestedQuoteCompletionDate"] if request.get("body", {}).get("instantSyncQuote") else []

    def request_shape(self, operation):
        """A request as one object, `{"query": ..., "body": ...}`, so that one kind of path serves both."""
        return self._request_shapes[operation]


def is_retrieval(operation):
    return operation.method == "GET" and operation.path.endswith("/{id}")


def _request_shape(operation):
    query = Shape(
        type="object",
        properties={name: parameter.shape for name, parameter in operation.query.items()},
        required=[name for name, parameter in operation.query.items() if parameter.required],
    )
    parts = {"query": query}
    if operation.request.shape:
        parts["body"] = operation.request.shape
    return Shape(type="object", properties=parts, required=list(parts))


@cache
def scope_of(standard_id):
    return Scope(standard_id)
