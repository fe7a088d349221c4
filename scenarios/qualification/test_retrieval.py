"""MEF 87, use case 8: retrieving a qualification by its id."""

from conformance.apis.products.expectations import expect_the_work_to_be_retrievable, expect_unknown_ids_to_get_404
from conformance.apis.qualification.client import QualificationClient
from conformance.plugin import requirement


@requirement("mef87", "UC8")
def test_what_was_made_can_be_retrieved_to_its_end(seller: QualificationClient) -> None:
    expect_the_work_to_be_retrievable(seller)


@requirement("mef87", "UC8")
def test_an_unknown_id_gets_404(seller: QualificationClient) -> None:
    expect_unknown_ids_to_get_404(seller, "UC8")
