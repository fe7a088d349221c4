"""Mplify 121.1, use case 3."""

from conformance.apis.address_v8.client import AddressV8Client
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.lawful import kinds_in
from conformance.apis.places.rules.representations import KINDS, conflicts, representations
from conformance.clients.outcomes import Unexamined, together
from conformance.plugin import requirement

from ..expectations import all_keep, expect_retrievable, expect_unknown_ids_get_404


def _validations(seller: AddressV8Client) -> list[PlaceAnswer]:
    if not seller.data.match:
        raise Unexamined
    return [seller.validate(case) for case in (*seller.data.match, *seller.data.partial)]


def _retrievals(seller: AddressV8Client) -> list[PlaceAnswer]:
    return [
        answer
        for each in _validations(seller)
        for answer in seller.retrieve_all([address for _, address in each.matches])
    ]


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
    agreed = {KINDS[kind] for kind in seller.terms.representations or ()} or {
        kind for case in seller.data.match for kind in kinds_in(case)
    }
    shown = [address for each in _validations(seller) for _, address in each.matches]
    pairs = [
        (address, answer)
        for answer in _retrievals(seller)
        for address in shown
        if answer.succeeded and address.get("id") == answer.at("/id")
    ]
    if not pairs:
        raise Unexamined("No `match` case gave an address that could be retrieved.")
    with together():
        for address, answer in pairs:
            for attribute, _, known in representations(address):
                is_there = attribute not in agreed or [] in conflicts(known, attribute, answer.json)
                answer.expect(is_there, f"/{attribute}", known, "A representation that a validation showed is missing.")


@requirement("mplify121.1", "R45")
def test_a_retrieved_address_is_whole(seller: AddressV8Client) -> None:
    assert all_keep(_retrievals(seller), "R45")
