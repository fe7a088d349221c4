"""What a qualification or a quote may change of the request that made it, and how their items are paired."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.apis.products.names import CONFIGURATION, Names
from conformance.echo import DateTimes, Hrefs, Tolerance
from conformance.jsondata import ABSENT, JsonObject, instant_of, token
from conformance.rules.finding import Finding
from conformance.rules.shared import changes_in_echo

__all__ = ["SUBSCRIPTION_TOLERANCE", "Comparison", "instant_of", "paired_items", "tolerance_of", "unpaired_items"]

SUBSCRIPTION_TOLERANCE = Tolerance(may_drop_empty_text=True)
"""An empty `query` asks for the same events as none."""


def tolerance_of(names: Names, *, is_partial: bool = False) -> Tolerance:
    """What the answers of an API with items may change of the request."""
    return Tolerance(
        date_times=DateTimes.TO_THE_SECOND,
        hrefs=Hrefs.REPLACED_OR_DROPPED,
        may_drop_empty_lists=True,
        false_by_default=tuple(token(name) for name in names.false_by_default),
        is_partial=is_partial,
        may_reorder_lists=True,
        growing_lists=names.open_lists,
        fixed_lists_within=CONFIGURATION,
        entry_kind="role",
    )


def paired_items(names: Names, sent: JsonObject, received: JsonObject) -> Iterator[tuple[str, JsonObject, JsonObject]]:
    """The pointer to each item of an answer, the item that was sent under its id, and the answered item.

    An item is left out unless exactly one was sent under its id.
    """
    sent_items = [item for _, item in names.items_in(sent)]
    for pointer, item in names.items_in(received):
        with_same_id = [sent_item for sent_item in sent_items if sent_item.get("id") == item.get("id")]
        if len(with_same_id) == 1:
            yield pointer, with_same_id[0], item


def unpaired_items(names: Names, sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
    """A finding for each item that is answered twice, was not asked for, or is not answered."""
    sent_ids = [item.get("id") for _, item in names.items_in(sent)]
    unanswered_ids = list(sent_ids)
    for pointer, item in names.items_in(received):
        if item.get("id") in unanswered_ids:
            unanswered_ids.remove(item.get("id"))
            continue
        message = "An item is answered twice." if item.get("id") in sent_ids else "An item was not in the request."
        yield Finding(f"{pointer}/id", f"one item for each of {sent_ids}", item.get("id", ABSENT), message)
    for item_id in unanswered_ids:
        answered_ids = [item.get("id") for _, item in names.items_in(received)]
        message = "An item of the request is missing."
        yield Finding(f"/{names.items}", f"an item with the id {item_id}", answered_ids, message)


@dataclass(frozen=True)
class Comparison:
    """Compares a request that has items with its answer: first its own attributes, and then item by item."""

    names: Names
    may_leave_out: bool = False
    """For an answer that the standard calls partial."""

    def changes(self, sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
        """What the answer drops or changes. Items that have no partner are for `unpaired_items` to report."""
        tolerance = tolerance_of(self.names, is_partial=self.may_leave_out)
        without_items = {name: value for name, value in sent.items() if name != self.names.items}
        yield from changes_in_echo(without_items, received, tolerance)
        for pointer, sent_item, item in paired_items(self.names, sent, received):
            yield from changes_in_echo(sent_item, item, tolerance, pointer)
