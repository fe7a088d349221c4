"""Its entry in a target file."""

from pydantic import Field

from conformance.contract.model import Contract
from conformance.jsondata import JsonObject
from conformance.target.cases import with_wire_types
from conformance.target.sections import Location, StandardData
from conformance.target.source import Source


class Options(StandardData):
    allow_writes: bool = False
    address_id: str | None = None
    site: JsonObject = Field(default={}, description="Attributes that this server needs in every new site.")

    def settled(self, source: Source, location: Location, contract: Contract) -> "Options":
        shape = contract.operations["POST /geographicSite"].request.shape
        return self.model_copy(update={"site": with_wire_types(source, self.site, (*location, "site"), shape)})

    def lets_the_run_write(self) -> bool:
        return self.allow_writes
