"""TMF674B's error scenarios."""

import pytest

from conformance.apis.tmf674.client import TmfClient
from conformance.apis.tmf674.rules.sites import ADDRESS_BY_VALUE
from conformance.jsondata import JsonObject
from conformance.plugin import requirement
from conformance.traffic.exchange import Intent

from ..expectations import expect_unknown_ids_get_404
from .sites import ADDRESS, site, usable


def _without(node: JsonObject, name: str) -> JsonObject:
    return {key: value for key, value in node.items() if key != name}


def _expect_refused(seller: TmfClient, body: JsonObject, lacking: str) -> None:
    answer = seller.create(body, Intent.INVALID).answer
    if not 400 <= answer.status < 500:
        raise answer.fail("", "a 4xx", answer.status, f"A site without {lacking} was not refused.", "status")
    # A server that refuses every site has not shown that it looks for this attribute.
    if not seller.has_created:
        usable(seller.create(site(seller)))


@requirement("tmf674b", "E1")
def test_an_unknown_id_gets_404(seller: TmfClient) -> None:
    expect_unknown_ids_get_404(seller)


@requirement("tmf674b", "E2")
@pytest.mark.parametrize("name", ["name", "address"])
def test_a_site_without_a_mandatory_attribute_is_refused(seller: TmfClient, name: str) -> None:
    _expect_refused(seller, _without(site(seller), name), name)


@requirement("tmf674b", "E3")
@pytest.mark.parametrize("name", ADDRESS_BY_VALUE)
def test_an_address_without_a_mandatory_attribute_is_refused(seller: TmfClient, name: str) -> None:
    _expect_refused(seller, site(seller, address=_without(ADDRESS, name)), f"address.{name}")
