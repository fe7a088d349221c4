"""Making, reading and removing subscriptions for the notification scenario, and what is expected of each step."""

from conformance.apis.address_v8.client import STATE_EVENT
from conformance.apis.lso.rules.hub import READ_SUBSCRIPTION
from conformance.apis.lso.watching import PLAIN, Subscription
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Unexamined, together
from conformance.echo import differences
from conformance.jsondata import JsonObject
from conformance.rules.finding import Finding

from .events import ValidationWatch

_QUERY = f"eventType={STATE_EVENT}"
_SHORT_LIVED: dict[str, dict[str, str]] = {"left": {}, "gone": {"query": _QUERY}}
"""The subscriptions that are removed before any event is due: each one's name, and what it sends beside a callback."""


def subscribe_or_stop(watch: ValidationWatch) -> Subscription:
    """Make the first subscription. If the Seller refuses it, the scenario cannot go on."""
    plain = watch.subscribe(PLAIN, (STATE_EVENT,))
    if not plain.made.succeeded:
        with watch.seller.checking("UC6", "R23"):
            plain.made.expect_status(201, "A Seller that defers refused a subscription.")
        raise Unexamined(f"No subscription could be made: the request got {plain.made.status}.")
    return plain


def subscribe_by_type(watch: ValidationWatch) -> Subscription:
    return watch.subscribe("selective", (STATE_EVENT,), query=_QUERY)


def expect_distinct_ids(first: Answer, second: Answer) -> None:
    first_id = first.at("/id")
    if second.succeeded and first_id:
        second.expect(second.at("/id") != first_id, "/id", "an id of its own", "Two subscriptions have one id.")


def unsubscribe(watch: ValidationWatch, subscriptions: list[Subscription]) -> None:
    """This can fail R50, and does not pass it."""
    watch.remove(subscriptions)
    for subscription in subscriptions:
        if subscription.removed:
            with watch.seller.holding("R50"):
                _expect_removed(subscription.removed)


def make_read_and_remove_others(watch: ValidationWatch) -> None:
    """Take two more subscriptions through their whole life."""
    seller = watch.seller
    subscriptions = []
    for name, options in _SHORT_LIVED.items():
        if subscription := _make(watch, name, options):
            subscriptions.append(subscription)

    with seller.checking("UC6"):
        if not subscriptions:
            raise Unexamined("No subscription could be read.")
        reads = [Ask(READ_SUBSCRIPTION, subscription.made.at("/id"), fresh=True) for subscription in subscriptions]
        reads_before = seller.send_all(reads)
        watch.remove(subscriptions)
        reads_after = seller.send_all(reads)
        with together():
            for subscription, before, after in zip(subscriptions, reads_before, reads_after, strict=True):
                _expect_to_read_back(subscription, before)
                if subscription.removed and subscription.removed.succeeded:
                    after.expect_status(404, f"Reading a removed subscription got {after.status}, not 404.")

    if subscriptions:
        watch.remove_again(subscriptions[0])
    removals = [subscription.removed for subscription in subscriptions if subscription.removed]
    with seller.checking("R50"), together():
        if not removals:
            raise Unexamined("No subscription could be removed.")
        for removal in removals:
            _expect_removed(removal)


def _make(watch: ValidationWatch, name: str, options: dict[str, str]) -> Subscription | None:
    """Subscribe. None if that gives no subscription that can be read and removed."""
    subscription = watch.subscribe(name, (STATE_EVENT,), **options)
    created = subscription.made
    if "query" in options and not created.succeeded:
        return None  # R47 reports a query that is refused.
    with watch.seller.holding("UC6"):
        created.expect_status(201, "A second subscription was refused.")
        # A subscription with the wrong callback can still be read and removed, so this breach does not end the block.
        with watch.seller.holding("UC6"):
            _expect_echo(created, {"callback": subscription.sent["callback"]}, "The subscription has another callback.")
        subscription_id = created.at("/id")
        has_id = subscription_id and isinstance(subscription_id, str)
        created.expect(has_id, "/id", "an id", "The subscription has no id.")
        return subscription
    return None


def _expect_echo(created: Answer, sent: JsonObject, message: str) -> None:
    body = created.json if isinstance(created.json, dict) else {}
    created.expect_none_of(
        Finding(difference.pointer, difference.expected, difference.actual, message)
        for difference in differences(sent, body)
    )


def _expect_to_read_back(subscription: Subscription, read: Answer) -> None:
    created = subscription.made
    read.expect_status(200, f"Reading a subscription by its id got {read.status}, not 200.")
    if "query" in subscription.sent:
        _expect_echo(created, {"query": subscription.sent["query"]}, "The subscription has another query.")
    for name in ("id", *subscription.sent):
        pointer = f"/{name}"
        message = f"A subscription is read back with another {name} than it was made with."
        read.expect(read.at(pointer) == created.at(pointer), pointer, created.at(pointer), message)


def _expect_removed(removal: Answer) -> None:
    removal.expect_status(204, f"Unsubscribing got {removal.status}, not 204.")
