"""What an API calls the parts of a request that is made of items."""

from dataclasses import dataclass

from conformance.jsondata import Json, JsonObject, objects_in, value_at

CONTACTS = "relatedContactInformation"
CONFIGURATION = "productConfiguration"
RUN_ID = "externalId"


@dataclass(frozen=True)
class Names:
    noun: str
    path: str
    items: str
    item_links: str
    """An item's list of references to other items."""
    instant: str
    due_date: str
    state_event: str
    item_event: str
    item_in_event: str
    creation_event: str = ""
    false_by_default: tuple[str, ...] = ()
    open_lists: tuple[str, ...] = (CONTACTS,)
    """Those to which the Seller may add entries."""
    item_role: str = "locationContact"
    """A role that any item's contact may have."""

    @property
    def create(self) -> str:
        return f"POST {self.path}"

    @property
    def listing(self) -> str:
        return f"GET {self.path}"

    @property
    def retrieval(self) -> str:
        return f"GET {self.path}/{{id}}"

    @property
    def events(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.creation_event, self.state_event, self.item_event)))

    @property
    def stamped(self) -> tuple[str, ...]:
        """What the harness sets itself, whatever a case says."""
        return self.instant, self.due_date, RUN_ID

    def items_in(self, body: Json) -> list[tuple[str, JsonObject]]:
        return objects_in(value_at(body, f"/{self.items}"), f"/{self.items}")
