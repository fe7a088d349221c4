"""Mplify 121.1, use case 3: retrieving an address by its id."""

from conformance.apis.address_v8.client import AddressV8Client
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.lawful import kinds_in
from conformance.apis.places.rules.representations import KINDS, conflicts, representations
from conformance.clients.outcomes import Unexamined, together
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_retrievable, expect_unknown_ids_get_404


def _validations(seller: AddressV8Client) -> list[PlaceAnswer]:
    if not seller.data.match:
        raise Unexamined
    return [seller.validate(case) for case in (*seller.data.match, *seller.data.partial)]


def _retrievals(seller: AddressV8Client) -> list[PlaceAnswer]:
    """Retrieve the best matches and alternates that the validations give."""
    retrievals = []
    for validation in _validations(seller):
        retrievals += seller.retrieve_all(seller.resources_in(validation))
    return retrievals


@requirement("mplify121.1", "UC3")
def test_an_id_that_was_given_out_can_be_retrieved(seller: AddressV8Client) -> None:
    expect_retrievable(_retrievals(seller))


@requirement("mplify121.1", "R22")
def test_each_address_has_its_own_id(seller: AddressV8Client) -> None:
    assert all_keep([*_validations(seller), *_retrievals(seller)], "R22")


@requirement("mplify121.1", "R43")
def test_an_unknown_id_gets_404(seller: AddressV8Client) -> None:
    expect_unknown_ids_get_404(seller)


@requirement("mplify121.1", "R44")
def test_a_retrieved_address_has_every_known_representation(seller: AddressV8Client) -> None:
    shown = [address for validation in _validations(seller) for _, address in validation.matches]
    pairs = []
    for retrieval in _retrievals(seller):
        if retrieval.succeeded:
            pairs += [(address, retrieval) for address in shown if address.get("id") == retrieval.at("/id")]
    if not pairs:
        raise Unexamined("No `match` case gave an address that could be retrieved.")
    agreed = _agreed_representations(seller)
    with together():
        for address, retrieval in pairs:
            _expect_representations(retrieval, address, agreed)


def _agreed_representations(seller: AddressV8Client) -> set[str]:
    """The attributes of the agreed kinds of representation. Without such terms, those that the `match` cases use."""
    if seller.terms.representations:
        return {KINDS[kind] for kind in seller.terms.representations}
    return {attribute for case in seller.data.match for attribute in kinds_in(case)}


def _expect_representations(retrieval: PlaceAnswer, validated: JsonObject, agreed: set[str]) -> None:
    """Each agreed representation that a validation showed must have one in the retrieval that agrees with it."""
    message = "A representation that a validation showed is missing."
    for attribute, _, representation in representations(validated):
        if attribute in agreed:
            comparisons = conflicts(representation, attribute, retrieval.json)
            one_agrees = any(not differences for differences in comparisons)
            retrieval.expect(one_agrees, f"/{attribute}", representation, message)


@requirement("mplify121.1", "R45")
def test_a_retrieved_address_is_whole(seller: AddressV8Client) -> None:
    assert all_keep(_retrievals(seller), "R45")
