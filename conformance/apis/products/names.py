"""The paths, attributes and event types in which APIs whose requests are made of items differ."""

from dataclasses import dataclass

from conformance.jsondata import Json, JsonObject, objects_in, value_at

CONTACTS = "relatedContactInformation"
CONFIGURATION = "productConfiguration"
RUN_ID = "externalId"
"""The attribute in which a run marks its creates."""


@dataclass(frozen=True)
class Names:
    """What one API calls the parts that all such APIs have. Shared code reads these, and so serves each of them."""

    noun: str
    """What a create makes, in a message: "quote"."""
    path: str
    items: str
    """The request's list of items."""
    item_links: str
    """An item's list of references to other items."""
    instant: str
    """The flag that asks for an immediate answer."""
    due_date: str
    """The date by which the Buyer wants a deferred answer."""
    state_event: str
    item_event: str
    item_in_event: str
    """The attribute of an `item_event` that has the item's id."""
    creation_event: str = ""
    """Empty if the API has none."""
    false_by_default: tuple[str, ...] = ()
    """The flags that mean false when they are left out."""
    open_lists: tuple[str, ...] = (CONTACTS,)
    """The lists to which the Seller may add entries."""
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
        """Every event type of the API."""
        return tuple(name for name in (self.creation_event, self.state_event, self.item_event) if name)

    @property
    def stamped(self) -> tuple[str, ...]:
        """The attributes that the run sets itself, whatever a case says."""
        return self.instant, self.due_date, RUN_ID

    def items_in(self, body: Json) -> list[tuple[str, JsonObject]]:
        """The items of a request or an answer, each with its pointer."""
        pointer = f"/{self.items}"
        return objects_in(value_at(body, pointer), pointer)
