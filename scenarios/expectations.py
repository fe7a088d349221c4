"""Expectations that several standards have under different numbers."""

from collections.abc import Iterable, Sequence

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH, has_substance
from conformance.apis.places.site_client import SiteClient
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import NotApplicable, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.probing.own_data import NoSuchRoute, expect_404_for_unknown_ids


def all_keep(answers: Iterable[PlaceAnswer], *rows: str) -> bool:
    """Whether the rules found `rows` kept in every answer where they had something to examine."""
    verdicts = []
    for answer in answers:
        try:
            verdicts.append(answer.keeps(*rows))
        except Unexamined:
            continue
    if not verdicts:
        raise Unexamined
    return all(verdicts)


def expect_best_match(answer: PlaceAnswer) -> None:
    message = "A `match` case did not get a best match."
    if not answer.succeeded:
        answer.expect_status(200, message)
    answer.expect(answer.best_match, f"/{BEST_MATCH}", "an address", message)
    if not has_substance(answer.best_match):
        raise Unexamined("The best match of a `match` case says nothing but its type.")


def expect_alternates_only(answer: PlaceAnswer) -> None:
    message = "A `partial` case did not get alternates alone."
    if not answer.succeeded:
        answer.expect_status(200, message)
    with together():
        answer.expect(answer.alternates, f"/{ALTERNATES}", "at least one address", message)
        answer.expect(not answer.best_match, f"/{BEST_MATCH}", "no best match", message)


def expect_sites(answer: PlaceAnswer) -> None:
    message = "A `match` case found no site."
    if not answer.succeeded:
        answer.expect_status(200, message)
    answer.expect(answer.sites, "", "a list with at least one site", message)
    if not any(map(has_substance, answer.sites)):
        raise Unexamined("The listed sites say nothing but their type and id.")


def expect_retrievable(answers: Sequence[PlaceAnswer]) -> None:
    if not answers:
        raise Unexamined("No `match` case gave an id to retrieve.")
    with together():
        for answer in answers:
            answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")
    if not any(has_substance(answer.json) for answer in answers):
        raise Unexamined("The retrievals say nothing but their type and id.")


def real_ids(seller: ApiClient) -> list[str]:
    found = [
        each for answer in filter(None, seller.first_answers(seller.seeds())) for each in seller.resources_in(answer)
    ]
    return list(dict.fromkeys(each["id"] for each in found if each.get("id") and isinstance(each["id"], str)))


def expect_unknown_ids_get_404(seller: ApiClient, known: list[str] | None = None) -> None:
    try:
        ids = real_ids(seller) if known is None else known
        expect_404_for_unknown_ids(seller, seller.ask_by_id, ids, "An unknown id did not get 404.")
    except NoSuchRoute:
        if any(answer and seller.resources_in(answer) for answer in seller.first_answers(seller.seeds())):
            raise NotApplicable("The Seller gives out no ids.") from None
        raise


def expect_filters_to_narrow(seller: SiteClient, case: JsonObject, row: str) -> None:
    """A site's own values must find it, however filters and pages are combined. One case of each kind goes deep."""
    seller.sites_of(case)
    seller.hold(seller.listing(case).breaches(in_depth=seller.is_richest_of_its_kind(case)), row)
