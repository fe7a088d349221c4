"""Reading an event, and telling whether one that is due is among those that came."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Generic, TypeVar

from conformance.aliases import keep
from conformance.apis.lso.deferral import Followed
from conformance.clients.answer import Answer
from conformance.jsondata import Json, value_at
from conformance.traffic.exchange import Exchange

Work = TypeVar("Work", bound=Followed[Answer], covariant=True)


def about(event: Exchange, name: str) -> Json:
    """An attribute of an event's payload, such as the `id` of the quote that it is about."""
    return value_at(event.request.json, f"/event/{name}")


def type_of(event: Exchange) -> Json:
    """An event's `eventType`. If it lacks one, which breaks the payload row, the end of its path says what it is."""
    return value_at(event.request.json, "/eventType") or event.request.parts.path.rpartition("/")[2]


@dataclass(frozen=True, eq=False)
class Due(Generic[Work]):
    """An event that the Seller must send, because an answer showed that some work was created or had changed state."""

    work: Work
    type: str
    cause: Answer
    """The answer to the create, or to the cancel or decline, that led to the change."""
    shown: Answer
    """The answer that showed the change."""
    what: str
    """The kind of change, in fixed words, for a finding's message."""
    item: Json = None
    """The item's id, if the event must be about that item."""
    least: int = 1
    """How many events of its type the work must have had.

    Where events carry no state, one for a cancel or decline is known only by coming on top of an earlier one.
    """
    old_state: Json = None
    new_state: Json = None
    unchanged_until: float = 0.0
    """When the work was last seen without the change, if it was seen after the cause."""
    item_attribute: str = ""
    """Where an event names its item."""
    all_items: frozenset[str] = frozenset()
    """The ids of all the work's items."""
    reports_state: bool = False
    """Whether the event must say `new_state`. An API with such events has only one type."""

    @property
    def kind(self) -> str:
        """The same for two changes of one piece of work that no event could tell apart."""
        return f"{self.work.id}, {self.what}, {self.item}"

    @property
    def since(self) -> float:
        """The earliest that the change can have happened."""
        return max(self.unchanged_until, self.cause.exchange.started)

    @property
    def change_in_words(self) -> str:
        if self.new_state is None:
            return self.what
        change = f"the change of item {self.item}" if self.item else "the change"
        return f"{change} from {self.old_state or 'no state'} to {self.new_state}"


def not_among(dues: list[Due[Work]], events: list[Exchange], *, may_lack_earlier_ones: bool) -> list[Due[Work]]:
    """Those of `dues` that none of `events` stands for. All are about one piece of work.

    An event that lacks its state or its item breaks a row of its own, so here it may stand for any.
    """
    by_type: defaultdict[str, list[Exchange]] = defaultdict(list)
    for event in events:
        by_type[str(type_of(event))].append(event)
    absent = _without_their_state([due for due in dues if due.reports_state], events)
    of_items = [due for due in dues if due.item_attribute]
    if of_items:
        absent += _without_their_item(of_items, by_type[of_items[0].type])
    for due in dues:
        if due.reports_state or due.item_attribute:
            continue
        least = 1 if may_lack_earlier_ones else due.least
        candidates = by_type[due.type]
        if len(candidates) < least or not any(event.started >= due.cause.exchange.started for event in candidates):
            absent.append(due)
    return absent


def _without_their_state(dues: list[Due[Work]], events: list[Exchange]) -> list[Due[Work]]:
    reported = [about(event, "state") for event in events]
    unreported = [due for due in dues if due.new_state not in reported]
    without_a_state = len([state for state in reported if not state])
    return unreported if len(unreported) > without_a_state else []


def _without_their_item(dues: list[Due[Work]], events: list[Exchange]) -> list[Due[Work]]:
    named = {str(about(event, dues[0].item_attribute)) for event in events}
    if named - dues[0].all_items:
        return []
    return [due for due in dues if str(due.item) not in named]


keep(__name__)
