from conformance.apis.address_v7.client import AddressClient
from conformance.clients.outcomes import NotApplicable
from conformance.jsondata import JsonObject
from conformance.plugin import requirement


@requirement("mef121", "X2")
def test_the_case_of_a_city_does_not_matter(seller: AddressClient, match: JsonObject) -> None:
    if "city" not in match:
        raise NotApplicable("Points and labels have no city.")
    shouted = seller.validate(match | {"city": match["city"].upper()})
    assert shouted.best_match == seller.validate(match).best_match
