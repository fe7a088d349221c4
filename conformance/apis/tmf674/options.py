"""What a target file can say about TMF674B."""

from pydantic import Field

from conformance.contract.model import Contract
from conformance.jsondata import JsonObject
from conformance.target.cases import with_wire_types
from conformance.target.sections import Location, StandardData
from conformance.target.source import Source


class Options(StandardData):
    """The entry for `tmf674b`. It has no cases, since each scenario makes its own sites."""

    allow_writes: bool = False
    address_id: str | None = None
    site: JsonObject = Field(default={}, description="Attributes that this server needs in every new site.")

    def settled(self, source: Source, location: Location, contract: Contract) -> "Options":
        """These options, with each value of `site` in the type that the contract gives it."""
        shape = contract.operations["POST /geographicSite"].request.shape
        return self.model_copy(update={"site": with_wire_types(source, self.site, (*location, "site"), shape)})

    def lets_the_run_write(self) -> bool:
        return self.allow_writes
