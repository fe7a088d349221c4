"""Making, reading and removing subscriptions for the notification scenario, and what is expected of each step."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from conformance.apis.address_v8.client import AddressV8Client
from conformance.apis.lso.rules.hub import READ_SUBSCRIPTION, UNSUBSCRIBE
from conformance.apis.places.client import PlaceAnswer
from conformance.clients.answer import Ask
from conformance.clients.outcomes import Unexamined, together
from conformance.echo import differences
from conformance.jsondata import JsonObject
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Intent

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

PLAIN = "plain/with/a/path"
"""The name of the subscription without a query. Its callback has several steps, which a Seller must all keep."""
SELECTIVE = "selective"
"""The name of the subscription that selects its events with `SELECTIVE_QUERY`."""
SELECTIVE_QUERY = "eventType=geographicAddressValidationStateChangeEvent"

_SHORT_LIVED: dict[str, dict[str, str]] = {"left": {}, "gone": {"query": SELECTIVE_QUERY}}
"""The subscriptions that are removed before any event is due: each one's name, and what it sends beside a callback."""


@dataclass(frozen=True)
class _Subscription:
    """A short-lived subscription that the Seller made and gave an id."""

    name: str
    options: dict[str, str]
    created: PlaceAnswer

    @property
    def id(self) -> str:
        return str(self.created.at("/id"))


def subscribe_or_stop(seller: AddressV8Client, callback: str) -> PlaceAnswer:
    """Make the first subscription. If the Seller refuses it, the scenario cannot go on."""
    created = seller.subscribe(callback)
    if not created.succeeded:
        with seller.checking("UC6", "R23"):
            created.expect_status(201, "A Seller that defers refused a subscription.")
        raise Unexamined(f"No subscription could be made: the request got {created.status}.")
    return created


def expect_distinct_ids(first: PlaceAnswer, second: PlaceAnswer) -> None:
    first_id = first.at("/id")
    if second.succeeded and first_id:
        second.expect(second.at("/id") != first_id, "/id", "an id of its own", "Two subscriptions have one id.")


def unsubscribe(seller: AddressV8Client, subscriptions: list[PlaceAnswer]) -> None:
    """Remove those of the subscriptions that were made. This can fail R50, and does not pass it."""
    ids = [created.at("/id") for created in subscriptions if created.succeeded and isinstance(created.at("/id"), str)]
    for removal in seller.unsubscribe_all(ids):
        with seller.holding("R50"):
            _expect_removed(removal)


def make_read_and_remove_others(seller: AddressV8Client, listener: "Listener") -> list[str]:
    """Take two more subscriptions through their whole life. Returns the names of those that the Seller removed."""
    subscriptions = []
    for name, options in _SHORT_LIVED.items():
        if subscription := _make(seller, listener, name, options):
            subscriptions.append(subscription)

    # These are set inside the block, so that they last when an expectation ends it.
    removals: list[PlaceAnswer] = []
    removed: list[_Subscription] = []
    with seller.checking("UC6"):
        if not subscriptions:
            raise Unexamined("No subscription could be read.")
        reads = [Ask(READ_SUBSCRIPTION, subscription.id, fresh=True) for subscription in subscriptions]
        reads_before = seller.send_all(reads)
        removals = seller.unsubscribe_all([subscription.id for subscription in subscriptions])
        for subscription, removal in zip(subscriptions, removals, strict=True):
            if removal.succeeded:
                removed.append(subscription)
        reads_after = seller.send_all(reads)
        with together():
            for subscription, before, after in zip(subscriptions, reads_before, reads_after, strict=True):
                _expect_to_read_back(subscription, before)
                if subscription in removed:
                    after.expect_status(404, f"Reading a removed subscription got {after.status}, not 404.")

    if removed:
        # Remove one a second time, for the rules to judge the answer.
        seller.try_all([Ask(UNSUBSCRIBE, removed[0].id, fresh=True)], Intent.GENERATED)
    with seller.checking("R50"), together():
        if not removals:
            raise Unexamined("No subscription could be removed.")
        for removal in removals:
            _expect_removed(removal)
    return [subscription.name for subscription in removed]


def _make(seller: AddressV8Client, listener: "Listener", name: str, options: dict[str, str]) -> _Subscription | None:
    """Subscribe. None if that gives no subscription that can be read and removed."""
    callback = listener.callback(name)
    created = seller.subscribe(callback, **options)
    if "query" in options and not created.succeeded:
        return None  # R47 reports a query that is refused.
    with seller.holding("UC6"):
        created.expect_status(201, "A second subscription was refused.")
        # A subscription with the wrong callback can still be read and removed, so this breach does not end the block.
        with seller.holding("UC6"):
            _expect_echo(created, {"callback": callback}, "The subscription has another callback.")
        subscription_id = created.at("/id")
        has_id = subscription_id and isinstance(subscription_id, str)
        created.expect(has_id, "/id", "an id", "The subscription has no id.")
        return _Subscription(name, options, created)
    return None


def _expect_echo(created: PlaceAnswer, sent: JsonObject, message: str) -> None:
    body = created.json if isinstance(created.json, dict) else {}
    created.expect_none_of(
        Finding(difference.pointer, difference.expected, difference.actual, message)
        for difference in differences(sent, body)
    )


def _expect_to_read_back(subscription: _Subscription, read: PlaceAnswer) -> None:
    created = subscription.created
    read.expect_status(200, f"Reading a subscription by its id got {read.status}, not 200.")
    _expect_echo(created, subscription.options, "The subscription has another query.")
    for name in ("id", "callback", *subscription.options):
        pointer = f"/{name}"
        message = f"A subscription is read back with another {name} than it was made with."
        read.expect(read.at(pointer) == created.at(pointer), pointer, created.at(pointer), message)


def _expect_removed(removal: PlaceAnswer) -> None:
    removal.expect_status(204, f"Unsubscribing got {removal.status}, not 204.")
