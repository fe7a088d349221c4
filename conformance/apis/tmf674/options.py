"""Its entry in a target file."""

from conformance.target.sections import StandardData


class Options(StandardData):
    allow_writes: bool = False
    address_id: str | None = None
