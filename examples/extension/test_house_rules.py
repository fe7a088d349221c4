"""A house scenario, which sends requests of its own to examine a row of rows.yaml."""

from conformance.apis.address_v7.client import AddressClient
from conformance.extend import JsonObject, NotApplicable, requirement


@requirement("mef121", "X2")
def test_the_case_of_a_city_does_not_matter(seller: AddressClient, match: JsonObject) -> None:
    if "city" not in match:
        raise NotApplicable("Points and labels have no city.")
    in_capitals = seller.validate(match | {"city": match["city"].upper()})
    assert in_capitals.best_match == seller.validate(match).best_match
