"""Requests for every API whose results and errors the rules then hold against the contract."""

from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.plugin import every_standard
from conformance.rules.advisories import was_let_in
from conformance.traffic.auth import has_credentials
from conformance.traffic.exchange import Intent


@every_standard("payload", "required", "closed_model")
def test_results_and_errors_fit_the_contract(seller: ApiClient) -> None:
    cases = [case for kind in seller.standard.cases for case in seller.data.cases(kind)]
    asks = [seller.ask_with(case, settings={}) for case in cases or seller.samples]
    seller.send_all([*asks, seller.ask_by_id(seller.unknown_ids[0])])
    seller.leave_to_the_rules()


@every_standard("payload")
def test_a_caller_without_credentials_is_refused_properly(seller: ApiClient) -> None:
    if not has_credentials(seller.session.target):
        raise Unexamined("The target has no credentials to leave out.")
    ask = seller.ask_for(seller.seeds()[0])
    answers = seller.try_all([ask, seller.ask_by_id(seller.unknown_ids[0])], Intent.ANONYMOUS)
    # Forged credentials show something more only at a Seller that asks for credentials at all.
    if not any(answer and was_let_in(answer.status) for answer in answers):
        seller.try_all([ask], Intent.FORGED)
    seller.leave_to_the_rules()
