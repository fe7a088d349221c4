"""MEF 115, use cases 4 and 5: cancelling and declining a quote.

The rules judge the states that follow. These scenarios judge what only a run can know, such as who won a race.
"""

from conformance.apis.products.expectations import answers_in
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED, CANCEL, CANCELLED, DECLINE, DECLINED, IN_PROGRESS
from conformance.apis.quote.trials import Trial, Trials
from conformance.clients.outcomes import Blocked, NotApplicable, Unexamined, together
from conformance.jsondata import Json
from conformance.plugin import requirement


@requirement("mef115", "R53", "UC4")
def test_a_quote_can_be_cancelled_while_in_progress_and_not_after(seller: QuoteClient) -> None:
    seller.require_deferring()
    trials = _make_the_trials(seller, CANCEL, "R53", "UC4")
    cancels = [trial for trial in trials if trial.operation == CANCEL]
    in_time = [cancel for cancel in cancels if cancel.is_decisive]
    was_seen_cancelled = any(CANCELLED in _states_seen(cancel, trials) for cancel in in_time)

    with seller.checking("R53"), together():
        if not in_time:
            raise _why_no_cancel_came_in_time(seller, trials)
        for cancel in in_time:
            if not cancel.answer.succeeded:
                cancel.answer.expect_status(200, "A cancel was refused while its quote was in progress.")
        if not was_seen_cancelled:
            raise Unexamined("A cancel was accepted, and its quote was not seen cancelled within `deferredTimeout`.")

    with seller.checking("UC4"):
        _advise_on_wrong_states(seller, cancels, "cancel")
        if not in_time:
            raise _why_no_cancel_came_in_time(seller, trials)
        if not was_seen_cancelled:
            raise Unexamined("No quote was seen cancelled.")


@requirement("mef115", "R54", "UC5")
def test_a_quote_can_be_declined_when_approved_and_not_otherwise(seller: QuoteClient) -> None:
    trials = _make_the_trials(seller, DECLINE, "R54", "UC5")
    declines = [trial for trial in trials if trial.operation == DECLINE]
    of_approved_quotes = [decline for decline in declines if decline.is_decisive]
    was_seen_declined = any(DECLINED in _states_seen(decline, trials) for decline in of_approved_quotes)

    with seller.checking("R54"), together():
        for decline in of_approved_quotes:
            if not decline.answer.succeeded:
                decline.answer.expect_status(200, "The decline of an approved quote was refused.")
                continue
            has_moved_on = _states_seen(decline, trials)[-1] not in APPROVED
            expected = f"{DECLINED} within `notificationTimeout` ({seller.data.notification_timeout:g} s)"
            message = "A decline was accepted, and the quote stays approved."
            decline.last.expect(has_moved_on, "/state", expected, message)
        if not was_seen_declined:
            raise _why_no_decline(seller)

    with seller.checking("UC5"):
        _advise_on_wrong_states(seller, declines, "decline")
        if not of_approved_quotes:
            raise _why_no_decline(seller)
        if not was_seen_declined:
            raise Unexamined("No quote was seen declined.")


def _make_the_trials(seller: QuoteClient, operation: str, *rows: str) -> list[Trial]:
    """All of the run's trials. If one of `operation` could not be made, `rows` cannot pass."""
    trials = Trials(seller)
    made = trials.all()
    if operation in trials.obstacles:
        with seller.checking(*rows):
            raise Blocked(trials.obstacles[operation])
    return made


def _states_seen(trial: Trial, trials: list[Trial]) -> list[Json]:
    """The states in which the trial's quote was seen, in this trial and in any other."""
    of_this_quote = [other for other in trials if other.id == trial.id]
    return [answer.at("/state") for answer in answers_in(of_this_quote)]


def _advise_on_wrong_states(seller: QuoteClient, trials: list[Trial], noun: str) -> None:
    """The standard names no error for the wrong state, so anything but a 4xx is only an advisory."""
    in_a_wrong_state = [trial for trial in trials if not trial.is_in_right_state]
    if not in_a_wrong_state:
        raise Unexamined(seller.why_unanswered() or f"No quote of this run was in a state that forbids a {noun}.")
    for trial in in_a_wrong_state:
        answer = trial.answer
        if answer.succeeded and trial.states_after[:1] == [trial.state_before]:
            message = f"A {noun} in the wrong state gets a success, and changes nothing."
        elif answer.status >= 500:
            message = f"A {noun} in the wrong state makes the Seller fail."
        else:
            continue
        seller.advise(answer.fail("", "a 4xx", answer.status, message, "status"))


def _why_no_cancel_came_in_time(seller: QuoteClient, trials: list[Trial]) -> Unexamined:
    works = seller.works()
    if seller.why_unanswered() or not seller.data.match:
        return Unexamined(seller.why_unanswered())
    if any(trial.operation == CANCEL and trial.is_in_right_state for trial in trials):
        return Unexamined("Each quote was completed before its cancel arrived. Give a `match` case that takes longer.")
    if any(seller.is_pending(work.last) for work in works):
        timeout = seller.data.deferred_timeout
        return Unexamined(f"No quote could be caught in progress within `deferredTimeout` ({timeout:g} s).")
    if any(answer.at("/state") in IN_PROGRESS for answer in answers_in([*trials, *works])):
        advice = "Give a `match` case that takes longer, or raise `limits`."
        return Unexamined(f"No quote could be caught in progress. {advice}")
    return NotApplicable("No quote was ever seen in progress.")


def _why_no_decline(seller: QuoteClient) -> Unexamined:
    reason = seller.why_unanswered() or seller.lack_of_a_firm_case()
    return Unexamined(reason or "No firm quote of this run was approved.")
