"""The events that are due when a request made of items, or one of its items, changes state."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from conformance.apis.lso.deferral import AnswerPair, Followed
from conformance.apis.lso.events import Due
from conformance.apis.products.names import Names
from conformance.clients.answer import Answer
from conformance.jsondata import Json

Work = TypeVar("Work", bound=Followed[Answer])


def due_for_changes(
    names: Names, work: Work, answer_pairs: Iterable[AnswerPair], *, for_each_item: bool
) -> Iterator[Due[Work]]:
    """The event that is due for each change of state between two answers, of the whole request and of its items.

    A pair's `unchanged_until` is when a poll last showed the earlier state. With `for_each_item`, an item's event must
    name that item.
    """
    all_items = frozenset(str(item.get("id")) for _, item in names.items_in(work.first.exchange.request.json))
    for earlier, later, unchanged_until in answer_pairs:
        change = Due(
            work,
            names.state_event,
            cause=work.first,
            shown=later,
            what=f"a {names.noun} that changed state",
            old_state=earlier.at("/state"),
            new_state=later.at("/state"),
            unchanged_until=unchanged_until,
        )
        if change.old_state != change.new_state:
            yield change
        old_states = _item_states(names, earlier)
        for item_id, new_state in _item_states(names, later).items():
            old_state = old_states.get(item_id)
            if not old_state or new_state in (None, old_state):
                continue
            of_an_item = replace(
                change,
                type=names.item_event,
                what="an item that changed state",
                old_state=old_state,
                new_state=new_state,
            )
            if for_each_item:
                yield replace(of_an_item, item=item_id, item_attribute=names.item_in_event, all_items=all_items)
            else:
                yield of_an_item


def _item_states(names: Names, answer: Answer) -> dict[str, Json]:
    """The state of each item in an answer, by the item's id."""
    return {str(item.get("id")): item.get("state") for _, item in names.items_in(answer.json)}
