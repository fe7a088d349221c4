"""The filters of the list of products, and the rules that a list must keep."""

from conformance.apis.lso.rules.paging import Listed, misfits
from conformance.probing.lists.answers import is_too_long
from conformance.probing.lists.filters import Exact, ListFilter, dated
from conformance.rules import Exempt, Finding, Findings, View, rule
from conformance.rules.shared import missing
from conformance.target.model import PARTIES
from conformance.traffic.exchange import REFUSAL_STATUSES, Intent

LIST = "GET /product"
STATUSES = (
    "active",
    "active.pendingChange",
    "cancelled",
    "pendingActive",
    "pendingTerminate",
    "suspended",
    "suspendedPendingTerminate",
    "terminated",
)
FILTERS: tuple[ListFilter, ...] = (
    Exact("status", choices=STATUSES),
    Exact("productSpecificationId", "productSpecification/id"),
    Exact("productOfferingId", "productOffering/id"),
    Exact("externalId"),
    Exact("geographicalSiteId", "relatedSite/*/id"),
    Exact("relatedProductId", "productRelationship/*/id"),
    Exact("billingAccountId", "billingAccount/id"),
    Exact("productOrderId", "productOrderItem/*/productOrderId"),
    *dated("startDate"),
    *dated("lastUpdateDate"),
)


def _is_answered_list(view: View) -> bool:
    answer = view.call.answer
    return view.call.operation == LIST and answer is not None and answer.status not in REFUSAL_STATUSES


def _shows_whether_a_filter_is_needed(view: View) -> bool:
    """Any answer to the plain list does. So does a page of it, which is all that is asked of a huge inventory."""
    if not _is_answered_list(view):
        return False
    parameters = view.call.request.query.keys() - set(PARTIES)
    return not parameters or (parameters == {"limit"} and isinstance(view.call.result, list))


def _is_listed_or_too_long(view: View) -> bool:
    return isinstance(view.call.result, list) or is_too_long(view.call.answer)


@rule("mef116", "R11", when=_shows_whether_a_filter_is_needed, proves=_is_listed_or_too_long)
def a_list_needs_no_filter(view: View) -> Findings:
    answer = view.call.answer
    if answer is None or answer.status < 400 or is_too_long(answer):
        return
    # Neither a passing outage in a recording, nor a refusal that is about the parties, asks for a filter.
    is_outage = view.call.exchange.intent is Intent.RECORDED and answer.status not in (400, 422)
    names_a_party = any(name.encode() in (answer.body or b"") for name in PARTIES)
    if not is_outage and not names_a_party:
        expected = "200, or 422 if it is too long"
        yield Finding("", expected, answer.status, "A list with no filter was refused.", "status")


@rule("mef116", "O1", when=_is_answered_list)
def the_length_may_be_bounded(view: View) -> Findings:
    listed = view.call.view(Listed)
    is_cut_short = listed is not None and listed.says_more and not listed.is_full
    if not is_cut_short and not is_too_long(view.call.answer):
        yield Exempt("The Seller cut no list short, and refused none as too long.")


@rule("mef116", "O2", when=_is_answered_list)
def a_long_list_may_be_refused(view: View) -> Findings:
    if not is_too_long(view.call.answer):
        yield Exempt("No list was refused as too long.")


@rule("mef116", "R13", proves=False)
def entries_have_an_id_and_a_status(listed: Listed) -> Findings:
    yield from missing(listed.entries, ("id", "status"))


@rule("mef116", "UC1", proves=False)
def entries_fit_the_filters(listed: Listed) -> Findings:
    yield from misfits(listed, FILTERS)
