"""MEF 115, use cases 4 and 5. The rules judge the states that follow; these judge what only a run can know."""

from conformance.apis.products.expectations import answers_in
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED, CANCEL, CANCELLED, DECLINE, DECLINED, IN_PROGRESS
from conformance.apis.quote.trials import Trial, Trials
from conformance.clients.outcomes import Blocked, NotApplicable, Unexamined, together
from conformance.plugin import requirement


def _trials_of(seller: QuoteClient, act: str, *rows: str) -> tuple[list[Trial], list[Trial]]:
    """Those of one operation, and all of them."""
    trials = Trials(seller)
    every = trials.all()
    if act in trials.obstacles:
        with seller.checking(*rows):
            raise Blocked(trials.obstacles[act])
    return [each for each in every if each.act == act], every


def _states_of(trial: Trial, every: list[Trial]) -> list[object]:
    return [answer.at("/state") for answer in answers_in(each for each in every if each.id == trial.id)]


def _advise_on_wrong_states(seller: QuoteClient, trials: list[Trial], noun: str) -> None:
    wrong = [each for each in trials if not each.is_fitting]
    for trial in wrong:
        changed_nothing = trial.answer.succeeded and trial.after[:1] == [trial.was]
        if changed_nothing or trial.answer.status >= 500:
            what = "gets a success, and changes nothing" if changed_nothing else "makes the Seller fail"
            seller.advise(
                trial.answer.fail("", "a 4xx", trial.answer.status, f"A {noun} in the wrong state {what}.", "status")
            )
    if not wrong:
        raise Unexamined(seller.why_unanswered() or f"No quote of this run was in a state that forbids a {noun}.")


def _why_no_cancel(seller: QuoteClient, every: list[Trial]) -> Unexamined:
    works = seller.works()
    if seller.why_unanswered() or not seller.data.match:
        return Unexamined(seller.why_unanswered())
    states = [answer.at("/state") for answer in answers_in([*every, *works])]
    if any(each.act == CANCEL and each.is_fitting for each in every):
        return Unexamined("Each quote was completed before its cancel arrived. Give a `match` case that takes longer.")
    if any(seller.is_pending(each.last) for each in works):
        return Unexamined(
            f"No quote could be caught in progress within `deferredTimeout` ({seller.data.deferred_timeout:g} s)."
        )
    if any(each in IN_PROGRESS for each in states):
        return Unexamined(
            "No quote could be caught in progress. Give a `match` case that takes longer, or raise `limits`."
        )
    return NotApplicable("No quote was ever seen in progress.")


@requirement("mef115", "R53", "UC4")
def test_a_quote_can_be_cancelled_while_in_progress_and_not_after(seller: QuoteClient) -> None:
    seller.require_deferring()
    cancels, every = _trials_of(seller, CANCEL, "R53", "UC4")
    decisive = [each for each in cancels if each.is_decisive]
    with seller.checking("R53"), together():
        for trial in (each for each in decisive if not each.answer.succeeded):
            trial.answer.expect_status(200, "A cancel was refused while its quote was in progress.")
        if not decisive:
            raise _why_no_cancel(seller, every)
        if not any(CANCELLED in _states_of(each, every) for each in decisive):
            raise Unexamined("A cancel was accepted, and its quote was not seen cancelled within `deferredTimeout`.")
    with seller.checking("UC4"):
        _advise_on_wrong_states(seller, cancels, "cancel")
        if not any(CANCELLED in _states_of(each, every) for each in decisive):
            raise Unexamined("No quote was seen cancelled.") if decisive else _why_no_cancel(seller, every)


@requirement("mef115", "R54", "UC5")
def test_a_quote_can_be_declined_when_approved_and_not_otherwise(seller: QuoteClient) -> None:
    declines, every = _trials_of(seller, DECLINE, "R54", "UC5")
    decisive = [each for each in declines if each.is_decisive]
    none = Unexamined(
        seller.why_unanswered() or seller.lack_of_a_firm_case() or "No firm quote of this run was approved."
    )
    is_shown = any(DECLINED in _states_of(each, every) for each in decisive)
    with seller.checking("R54"), together():
        for trial in decisive:
            if not trial.answer.succeeded:
                trial.answer.expect_status(200, "The decline of an approved quote was refused.")
            elif _states_of(trial, every)[-1] in APPROVED:
                expected = f"{DECLINED} within `notificationTimeout` ({seller.data.notification_timeout:g} s)"
                trial.last.expect(False, "/state", expected, "A decline was accepted, and the quote stays approved.")
        if not is_shown:
            raise none
    with seller.checking("UC5"):
        _advise_on_wrong_states(seller, declines, "decline")
        if not is_shown:
            raise Unexamined("No quote was seen declined.") if decisive else none
