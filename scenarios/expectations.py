"""Expectations that several standards have under different numbers."""

from collections.abc import Iterable, Sequence

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH, has_substance
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import NotApplicable, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.probing.own_data import NoSuchRoute, expect_404_for_unknown_ids


def all_keep(answers: Iterable[PlaceAnswer], *rows: str) -> bool:
    """Whether the rules found `rows` kept in every answer where they had something to examine.

    If they had nothing to examine in any, neither has the scenario.
    """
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
    if not any(has_substance(site) for site in answer.sites):
        raise Unexamined("The listed sites say nothing but their type and id.")


def expect_retrievable(answers: Sequence[PlaceAnswer]) -> None:
    """`answers` are retrievals by ids that the Seller gave out, so each must get 200."""
    if not answers:
        raise Unexamined("No `match` case gave an id to retrieve.")
    with together():
        for answer in answers:
            answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")
    if not any(has_substance(answer.json) for answer in answers):
        raise Unexamined("The retrievals say nothing but their type and id.")


def _resources_shown(seller: ApiClient) -> list[JsonObject]:
    """The addresses or sites in the answers to the target's cases."""
    resources = []
    for answer in seller.first_answers(seller.seeds()):
        if answer:
            resources += seller.resources_in(answer)
    return resources


def real_ids(seller: ApiClient) -> list[str]:
    """The ids in the answers to the target's cases, each once."""
    ids = [resource.get("id") for resource in _resources_shown(seller)]
    usable_ids = [resource_id for resource_id in ids if resource_id and isinstance(resource_id, str)]
    return list(dict.fromkeys(usable_ids))


def expect_unknown_ids_get_404(seller: ApiClient, known: list[str] | None = None) -> None:
    """The unknown ids include altered forms of the real ones in `known`, which by default come from the cases."""
    if known is None:
        known = real_ids(seller)
    try:
        expect_404_for_unknown_ids(seller, seller.ask_by_id, known, "An unknown id did not get 404.")
    except NoSuchRoute:
        if _resources_shown(seller):
            raise NotApplicable("The Seller gives out no ids.") from None
        raise
