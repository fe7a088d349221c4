"""Mplify 122.1, use case 5, which a Seller need not offer."""

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.site_v8.client import SiteV8Client
from conformance.apis.site_v8.rules.sites import NO_RETRIEVAL
from conformance.clients.outcomes import NotApplicable
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_retrievable, expect_unknown_ids_get_404


def _if_offered(answers: list[PlaceAnswer]) -> list[PlaceAnswer]:
    """The answers, unless all of them are 501: then the scenario is not applicable."""
    if answers and all(answer.status == 501 for answer in answers):
        raise NotApplicable(NO_RETRIEVAL)
    return answers


@requirement("mplify122.1", "UC5")
def test_a_listed_site_can_be_retrieved(seller: SiteV8Client, match: JsonObject) -> None:
    expect_retrievable(_if_offered(seller.retrieve_all(seller.sites_of(match))))


@requirement("mplify122.1", "R17")
def test_a_retrieved_site_is_whole(seller: SiteV8Client, match: JsonObject) -> None:
    assert all_keep(_if_offered(seller.retrieve_all(seller.sites_of(match))), "R17")


@requirement("mplify122.1", "R19")
def test_an_unknown_id_gets_404(seller: SiteV8Client) -> None:
    known = seller.search(seller.data.match[0]).sites if seller.data.match else []
    _if_offered([seller.retrieve(seller.unknown_ids[0]), *seller.retrieve_all(known)])
    expect_unknown_ids_get_404(seller)
