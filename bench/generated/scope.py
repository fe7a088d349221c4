"""What the contract and the catalogue say about one API's operations."""

from functools import cache

from conformance.catalogue import standard
from conformance.contract.model import Shape
from conformance.contract.sources import contract_for

# The profile assumes an empty server and asks only for an error's status. No catalogue key says so.
_JUDGES_ONLY_WHAT_THE_RUN_MADE = {"tmf674b"}


class Scope:
    def __init__(self, standard_id):
        self.standard = known = standard(standard_id)
        self.base_path = known.base_paths["sonata"][0]
        self.judges_only_own = standard_id in _JUDGES_ONLY_WHAT_THE_RUN_MADE
        named = {known.case_operation, known.retrieval, *(each for row in known.rows.values() for each in row.touches)}
        everything = contract_for(known).operations
        self.operations = {key: each for key, each in everything.items() if key in named and each.requester == "buyer"}
        self.event_types = [each.path.rpartition("/")[2] for each in everything.values() if each.requester == "seller"]
        self.case_operation = self.operations[known.case_operation]
        self._request_shapes = {each: _request_shape(each) for each in self.operations.values()}

    def creator_of(self, operation):
        """The operation that makes what this one lists, retrieves or deletes."""
        creator = self.operations.get(f"POST {operation.path.removesuffix('/{id}')}")
        return creator if creator and creator is not operation and "201" in creator.responses else None

    def is_poll(self, operation):
        return is_retrieval(operation) and self.creator_of(operation) is self.case_operation

    def conditioned_by(self, operation):
        """The operation whose request a fault's conditions are about."""
        return self.case_operation if self.is_poll(operation) else operation

    def echoed_by(self, operation):
        """The operation whose request body this one's answer must repeat, if any."""
        source = (is_retrieval(operation) and self.creator_of(operation)) or operation
        if self.judges_only_own:
            return source if source.request.shape else None
        return source if (self.standard.echo or self.standard.case_creates) and source is self.case_operation else None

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
        properties={name: each.shape for name, each in operation.query.items()},
        required=[name for name, each in operation.query.items() if each.required],
    )
    parts = {"query": query} | ({"body": operation.request.shape} if operation.request.shape else {})
    return Shape(type="object", properties=parts, required=list(parts))


@cache
def scope_of(standard_id):
    return Scope(standard_id)
