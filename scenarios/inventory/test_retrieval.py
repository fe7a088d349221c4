"""MEF 116, use case 2."""

from conformance.apis.inventory.client import InventoryClient
from conformance.clients.outcomes import Blocked, Unexamined, together
from conformance.plugin import requirement

from ..expectations import expect_unknown_ids_get_404


@requirement("mef116", "UC2")
def test_a_listed_product_can_be_retrieved(seller: InventoryClient) -> None:
    answers = seller.retrieve_a_spread(seller.sample()).values()
    with together():
        for answer in answers:
            if not answer.succeeded:
                answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")
    if not any(answer.at("/id") for answer in answers):
        raise Unexamined("No retrieval gave a product with its id.")


@requirement("mef116", "UC2")
def test_an_unknown_id_gets_404(seller: InventoryClient) -> None:
    with seller.holding("UC2"):
        expect_unknown_ids_get_404(seller, seller.ids_to_retrieve(seller.sample()))
    # This half alone does not show the use case.
    seller.leave_to_the_rules()


@requirement("mef116", "R6", "R7", "R8", "R9", "R13", "R14")
def test_products_of_every_status_and_type_are_whole(seller: InventoryClient) -> None:
    sample = seller.sample()
    if not (sample.entries and any(answer.succeeded for answer in seller.retrieve_a_spread(sample).values())):
        # Otherwise it would seem that no product has a configuration.
        with seller.checking("R8"):
            raise Blocked("No product could be listed and retrieved.")
    seller.leave_to_the_rules()


@requirement("mef116", "UC2", "R9")
def test_asking_for_some_fields_does_no_harm(seller: InventoryClient) -> None:
    """A Seller may ignore `fields`. Only the OpenAPI file has it, so a refusal is an advisory."""
    if ids := seller.ids_to_retrieve(seller.sample()):
        whole, part = seller.send_all([seller.ask_by_id(ids[0]), seller.ask_by_id(ids[0], fields="id,status")])
        if whole.succeeded and not part.succeeded:
            is_crash = part.status >= 500 and part.status != 501
            with seller.holding("UC2") if is_crash else seller.advising():
                part.expect_status(200, "A retrieval with `fields` was refused.")
    seller.leave_to_the_rules()
