"""What subscribers must have heard, and must not. Each raises a breach, or says why it shows nothing."""

from collections.abc import Iterable

from conformance.apis.products.watching import PLAIN, Subscription, Watch, about, type_of
from conformance.clients.outcomes import Breach, NotApplicable, Unexamined, report_breach, together
from conformance.jsondata import Json
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange, Intent


def _wrong(watch: Watch, event: Exchange, pointer: str, expected: Json, actual: Json, message: str) -> Breach:
    return Breach(Finding(pointer, expected, actual, message, in_request=True), watch.recorded(event))


def require_events(watch: Watch) -> None:
    if not watch.works:
        raise Unexamined(watch.seller.why_unanswered() or f"No {watch.seller.noun} was made under a subscription.")
    if not watch.ours():
        raise Unexamined("No event about our own requests arrived.")


def expect_subscriptions_to_be_made_and_removed(watch: Watch, echoed: tuple[str, ...] = ("callback", "query")) -> None:
    ids: list[Json] = []
    with together():
        for each in watch.subscriptions:
            made = each.made
            if made.succeeded or not each.sent.get("query"):  # A refused query has a row of its own.
                made.expect_status(201, "A subscription did not get 201.")
            if not made.succeeded:
                continue
            for name, value in (pair for pair in each.sent.items() if pair[0] in echoed):
                is_kept = (made.at(f"/{name}") or "") == value
                made.expect(is_kept, f"/{name}", value, f"The subscription has another {name}.")
            is_own = made.at("/id") and made.at("/id") not in ids
            made.expect(is_own, "/id", "an id of its own", "A subscription has no id of its own.")
            ids.append(made.at("/id"))
            if each.removed:
                each.removed.expect_status(204, "Unsubscribing has the wrong status.")


def _expect_heard(watch: Watch, subscriptions: Iterable[Subscription], types: Iterable[str], message: str) -> None:
    seconds = watch.seller.data.notification_timeout
    for each in subscriptions:
        for work, kind in (pair for pair in watch.unheard(each) if pair[1] in types):
            # What only a subscription with a query missed is the query's fault, and the reverse.
            if each.name == PLAIN or watch.heard(PLAIN, work, kind):
                expected = f"a {kind} within `notificationTimeout` ({seconds:g} s)"
                where = f"with the query '{each.sent['query']}'" if "query" in each.sent else "with no query"
                raise work.first.fail("", expected, f"none at the subscription {where}", message, "status")


def expect_due_events(watch: Watch, *types: str) -> None:
    if not watch.works:
        require_events(watch)
    _expect_heard(watch, watch.accepted[:1], types, "An event that was due did not come.")


def expect_only_selected_events(watch: Watch) -> None:
    for each in watch.accepted:
        for event in (event for work in watch.works for event in watch.heard(each.name, work)):
            if type_of(event) in watch.seller.names.events and type_of(event) not in each.types:
                message = "An event of a type that the query leaves out was sent."
                raise _wrong(watch, event, "/eventType", " or ".join(each.types), type_of(event), message)


def expect_queries_to_select(watch: Watch) -> None:
    selective = [each for each in watch.subscriptions if "query" in each.sent]
    for each in (each for each in selective if each.sent["query"] and not each.made.succeeded):
        each.made.expect_status(201, "A subscription by eventType was refused.")
    expect_only_selected_events(watch)
    accepted = [each for each in selective if each.made.succeeded]
    _expect_heard(watch, accepted, watch.seller.names.events, "A subscription misses an event that its query selects.")
    require_events(watch)


def expect_silence_after_unsubscribing(watch: Watch) -> None:
    later = [(each, work) for each in watch.accepted for work in watch.works if each.ended_before(work)]
    for event in (event for each, work in later for event in watch.heard(each.name, work)):
        raise _wrong(watch, event, "", "no event", event.request.json, "An event came after unsubscribing.")
    require_events(watch)
    if not any(watch.heard(PLAIN, work) for _, work in later):
        reason = watch.seller.why_unanswered()
        raise Unexamined(reason or "Nothing was notified after a subscription was removed, so silence shows nothing.")


def expect_the_parties(watch: Watch) -> None:
    parties = {name: value for name, value in watch.seller.session.target.parties.items() if value}
    if not parties:
        raise NotApplicable("The target has no `buyerId` or `sellerId` to subscribe with.")
    require_events(watch)
    with together():
        for name, value in parties.items():
            for event in [each for each in watch.ours() if about(each, name) != value][:1]:
                message = "An event does not name the party that the subscription named."
                report_breach(_wrong(watch, event, f"/event/{name}", value, about(event, name), message))


def expect_the_listeners_path(watch: Watch, base_path: str) -> None:
    ours = watch.ours()
    for each in watch.accepted:
        # A proxy of ours may stand in front, so only what follows the listener's URL is compared.
        callback = each.sent["callback"].removeprefix(watch.listener.url)
        for event in (event for event in watch.listener.received(each.name.partition("/")[0]) if event in ours):
            expected, path = f"{callback}{base_path}/listener/{type_of(event)}", event.request.parts.path
            if not path.endswith(expected):
                raise _wrong(
                    watch, event, "", expected, path, "An event did not go to the callback's own listener path."
                )


def expect_events_to_name_our_work(watch: Watch) -> None:
    """An unknown id may be someone else's, unless it came in the place of an event that is missing."""
    seller, ours = watch.seller, watch.ours()
    missed = {kind for each in watch.accepted[:1] for _, kind in watch.unheard(each)}
    strays = [each for each in watch.listener.received(PLAIN) if each not in ours and str(type_of(each)) in missed]
    for event in strays[:3]:
        answer = seller.try_all([seller.ask_by_id(about(event, "id") or "none")], Intent.GENERATED)[0]
        if answer and answer.status == 404:
            message = f"An event has an id that is no {seller.noun}'s."
            raise _wrong(watch, event, "/event/id", f"the {seller.noun}'s id", about(event, "id"), message)
