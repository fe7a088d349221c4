"""The members that Qualification's and Quote's own event watchers had."""

from collections.abc import Iterator
from typing import Any

from conformance.apis.lso.watching import Subscription, Watch
from conformance.apis.quote import watching


def due(watch: Watch[Any, Any], subscription: Subscription) -> Iterator[tuple[Any, str]]:
    """Each work and event type of which the subscription should get an event."""
    return ((event.work, event.type) for event in watch.due_to(subscription))


def unheard(watch: Watch[Any, Any], subscription: Subscription) -> Iterator[tuple[Any, str]]:
    """Those of `due` that have not come."""
    return ((event.work, event.type) for event in watch.missed(subscription))


ends_an_immediate_quote = property(watching.ends_an_immediate_quote)
