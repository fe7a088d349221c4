"""MEF 121, use case 2."""

from conformance.apis.address_v7.client import AddressClient
from conformance.apis.address_v7.rules.answers import ASSOCIATED
from conformance.apis.places.client import PlaceAnswer
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_retrievable, expect_unknown_ids_get_404


def _retrievals(seller: AddressClient, cases: list[JsonObject]) -> list[PlaceAnswer]:
    """Of the best matches, alternates and associated addresses that the cases give."""
    found = [[address for _, address in seller.validate(case).matches] for case in cases]
    if not any(found):
        raise Unexamined
    associated = [
        each[ASSOCIATED] for addresses in found for each in addresses if isinstance(each.get(ASSOCIATED), dict)
    ]
    retrievals = [answer for addresses in (*found, associated) for answer in seller.retrieve_all(addresses)]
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
    assert all_keep([*map(seller.validate, cases), *_retrievals(seller, cases)], "R21")
