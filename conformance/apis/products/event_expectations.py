"""Checks of the events that subscriptions got, and did not get. Each raises a breach, or says why it shows nothing."""

from conformance.apis.lso.events import about, type_of
from conformance.apis.lso.watching import PLAIN, Subscription
from conformance.apis.products.echo import SUBSCRIPTION_TOLERANCE
from conformance.apis.products.watching import ItemsWatch
from conformance.clients.outcomes import Breach, NotApplicable, Unexamined, report_breach, together
from conformance.echo import differences
from conformance.jsondata import Json
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange, Intent

_MOST_UNKNOWN_IDS_TO_RETRIEVE = 3


def _wrong_event(
    watch: ItemsWatch, event: Exchange, pointer: str, expected: Json, actual: Json, message: str
) -> Breach:
    return Breach(Finding(pointer, expected, actual, message, in_request=True), watch.recorded(event))


def require_events(watch: ItemsWatch) -> None:
    """Leave the rows untested unless some event about the run's own work came."""
    if not watch.works:
        raise Unexamined(watch.seller.why_unanswered() or f"No {watch.seller.noun} was made under a subscription.")
    if not watch.ours():
        raise Unexamined(watch.why_nothing_shows() or "No event about our own requests arrived.")


# The hub


def expect_subscriptions_to_be_made_and_removed(
    watch: ItemsWatch, echoed: tuple[str, ...] = ("callback", "query")
) -> None:
    """Subscribing gets 201, an id of its own and the `echoed` attributes back. Unsubscribing gets 204."""
    ids: list[Json] = []
    with together():
        for subscription in watch.subscriptions:
            answer = subscription.made
            if not answer.succeeded and subscription.sent.get("query"):
                continue  # A refused query has a row of its own.
            answer.expect_status(201, "A subscription did not get 201.")
            if not answer.succeeded:
                continue
            _expect_the_echo(subscription, echoed)
            has_its_own_id = answer.at("/id") and answer.at("/id") not in ids
            answer.expect(has_its_own_id, "/id", "an id of its own", "A subscription has no id of its own.")
            ids.append(answer.at("/id"))
            if subscription.removed:
                removed = subscription.removed
                removed.expect_status(204, f"Unsubscribing got {removed.status}, not 204.")


def _expect_the_echo(subscription: Subscription, echoed: tuple[str, ...]) -> None:
    answer = subscription.made
    sent = {name: value for name, value in subscription.sent.items() if name in echoed}
    received = answer.json if isinstance(answer.json, dict) else {}
    for pointer, expected, actual, _ in differences(sent, received, SUBSCRIPTION_TOLERANCE):
        message = f"The answer to subscribing does not repeat the `{pointer.removeprefix('/')}` that was sent."
        report_breach(answer.fail(pointer, expected, actual, message))


# Events that should come


def expect_due_events(watch: ItemsWatch, *types: str) -> None:
    """The subscription with no query got every event of these types that was due."""
    if not watch.works:
        require_events(watch)
    if not watch.accepted:
        return
    subscription = watch.accepted[0]
    watch.expect_none([due for due in watch.missed(subscription) if due.type in types], subscription)
    watch.require_a_chance(lambda due: due.type == types[0])


def expect_queries_to_select(watch: ItemsWatch) -> None:
    """A subscription with a query is accepted, and gets the event types that the query names, and no others."""
    with_a_query = [subscription for subscription in watch.subscriptions if "query" in subscription.sent]
    for subscription in with_a_query:
        if subscription.sent["query"] and not subscription.made.succeeded:
            subscription.made.expect_status(201, "A subscription by eventType was refused.")
    expect_only_selected_events(watch)
    for subscription in with_a_query:
        if subscription.made.succeeded:
            # A query is at fault only for an event that the subscription with none got.
            missed = [due for due in watch.missed(subscription) if watch.events_about(PLAIN, due.work, due.type)]
            watch.expect_none(missed, subscription)
    require_events(watch)


# Events that should not come


def expect_only_selected_events(watch: ItemsWatch) -> None:
    """No subscription got an event of a type that its query leaves out."""
    for subscription in watch.accepted:
        left_out = [event_type for event_type in watch.seller.names.events if event_type not in subscription.types]
        for work in watch.works:
            for event in watch.events_about(subscription.name, work):
                if type_of(event) in left_out:
                    message = "An event of a type that the query leaves out was sent."
                    expected = " or ".join(subscription.types)
                    raise _wrong_event(watch, event, "/eventType", expected, type_of(event), message)


def expect_silence_after_unsubscribing(watch: ItemsWatch) -> None:
    """A subscription gets no event about work that was created after it was removed."""
    later_works = []
    for subscription in watch.accepted:
        for work in watch.works:
            if not subscription.ended_before(work):
                continue
            later_works.append(work)
            if events := watch.events_about(subscription.name, work):
                message = "An event came after unsubscribing."
                raise _wrong_event(watch, events[0], "", "no event", events[0].request.json, message)
    require_events(watch)
    if not any(watch.events_about(PLAIN, work) for work in later_works):
        reason = watch.seller.why_unanswered()
        raise Unexamined(reason or "Nothing was notified after a subscription was removed, so silence shows nothing.")


# What an event holds, and where it goes


def expect_the_parties(watch: ItemsWatch) -> None:
    """Events name the `buyerId` and `sellerId` that the subscription was made with."""
    parties = {name: party for name, party in watch.seller.session.target.parties.items() if party}
    if not parties:
        raise NotApplicable("The target has no `buyerId` or `sellerId` to subscribe with.")
    require_events(watch)
    with together():
        for name, party in parties.items():
            wrong = next((event for event in watch.ours() if about(event, name) != party), None)
            if wrong is not None:
                message = f"An event does not have the `{name}` that the subscription was made with."
                report_breach(_wrong_event(watch, wrong, f"/event/{name}", party, about(wrong, name), message))


def expect_the_listeners_path(watch: ItemsWatch, base_path: str) -> None:
    """Each event went to its callback, followed by `base_path` and the listener of its type."""
    our_events = set(watch.ours())
    for subscription in watch.accepted:
        # A proxy of ours may stand in front, so only what follows the listener's URL is compared.
        callback = subscription.sent["callback"].removeprefix(watch.listener.url)
        # By the start of the name, to find also the events for which the Seller cut the callback's path.
        for event in watch.listener.received(subscription.name.partition("/")[0]):
            expected = f"{callback}{base_path}/listener/{type_of(event)}"
            path = event.request.parts.path
            if event in our_events and not path.endswith(expected):
                message = "An event did not go to the callback's own listener path."
                raise _wrong_event(watch, event, "", expected, path, message)


def expect_events_to_name_our_work(watch: ItemsWatch) -> None:
    """An event that came in place of a missing one must at least name something that the Seller has.

    Any other event with an id that we do not know may be about someone else's work, and is not judged.
    """
    if not watch.accepted:
        return
    seller = watch.seller
    our_events = set(watch.ours())
    missing_types = [due.type for due in watch.missed(watch.accepted[0])]
    suspects = [
        event for event in watch.listener.received(PLAIN) if event not in our_events and type_of(event) in missing_types
    ]
    for event in suspects[:_MOST_UNKNOWN_IDS_TO_RETRIEVE]:
        named_id = about(event, "id")
        (answer,) = seller.try_all([seller.ask_by_id(named_id or "none")], Intent.GENERATED)
        if answer and answer.status == 404:
            message = f"An event names a {seller.noun} that does not exist: retrieving its `id` gets 404."
            raise _wrong_event(watch, event, "/event/id", f"the {seller.noun}'s id", named_id, message)
