"""MEF 121, use case 2: retrieving an address by its id."""

from conformance.apis.address_v7.client import AddressClient
from conformance.apis.address_v7.rules.answers import ASSOCIATED
from conformance.apis.places.client import PlaceAnswer
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_retrievable, expect_unknown_ids_get_404


def _retrievals(seller: AddressClient, cases: list[JsonObject]) -> list[PlaceAnswer]:
    """Retrieve the best matches, alternates and associated addresses that the cases give."""
    validations = [seller.validate(case) for case in cases]
    if not any(validation.matches for validation in validations):
        raise Unexamined
    retrievals = []
    associated = []
    for validation in validations:
        addresses = seller.resources_in(validation)
        retrievals += seller.retrieve_all(addresses)
        associated += [address[ASSOCIATED] for address in addresses if isinstance(address.get(ASSOCIATED), dict)]
    retrievals += seller.retrieve_all(associated)
    if not retrievals:
        raise NotApplicable("The Seller gives out no ids.")
    return retrievals


@requirement("mef121", "UC2")
def test_an_id_that_was_given_out_can_be_retrieved(seller: AddressClient) -> None:
    expect_retrievable(_retrievals(seller, [*seller.data.match, *seller.data.partial]))


@requirement("mef121", "R20")
def test_an_unknown_id_gets_404(seller: AddressClient) -> None:
    expect_unknown_ids_get_404(seller)


@requirement("mef121", "R21")
def test_an_id_names_one_address(seller: AddressClient) -> None:
    cases = [*seller.data.match, *seller.data.partial]
    validations = [seller.validate(case) for case in cases]
    assert all_keep(validations + _retrievals(seller, cases), "R21")
