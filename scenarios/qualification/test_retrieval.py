"""MEF 87, use case 8."""

from conformance.apis.products.expectations import expect_retrievable
from conformance.apis.qualification.client import QualificationClient
from conformance.clients.outcomes import Unexamined, together
from conformance.plugin import requirement
from conformance.probing.own_data import expect_404_for_unknown_ids


@requirement("mef87", "UC8")
def test_what_was_made_can_be_retrieved_to_its_end(seller: QualificationClient) -> None:
    works = [work for work in seller.works() if work.id]
    expect_retrievable(seller, works)
    for work in works:
        seller.result_of(work)
    listed = [] if works else seller.existing()
    with together():
        for answer in listed:
            answer.expect_status(200, "A listed qualification cannot be retrieved by its id.")
    if not (works or listed):
        raise Unexamined(seller.shortfall())


@requirement("mef87", "UC8")
def test_an_unknown_id_gets_404(seller: QualificationClient) -> None:
    ids = [work.id for work in seller.works() if work.id]
    ids = ids or [each.at("/id") for each in seller.existing() if each.succeeded and isinstance(each.at("/id"), str)]
    with seller.holding("UC8"):
        expect_404_for_unknown_ids(seller, seller.ask_by_id, ids, "An unknown id did not get 404.")
    if not ids:
        raise Unexamined(seller.shortfall())
