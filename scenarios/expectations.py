"""Expectations that several standards have under different numbers."""

from collections.abc import Iterable, Sequence

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH
from conformance.apis.places.site_client import SiteClient
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject

_NONSENSE = "zq0xv9jk7"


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


def expect_alternates_only(answer: PlaceAnswer) -> None:
    message = "A `partial` case did not get alternates alone."
    if not answer.succeeded:
        answer.expect_status(200, message)
    answer.expect(answer.alternates, f"/{ALTERNATES}", "at least one address", message)
    answer.expect(not answer.best_match, f"/{BEST_MATCH}", "no best match", message)


def expect_sites(answer: PlaceAnswer) -> None:
    message = "A `match` case found no site."
    if not answer.succeeded:
        answer.expect_status(200, message)
    answer.expect(answer.sites, "", "a list with at least one site", message)


def expect_retrievable(answers: Sequence[PlaceAnswer]) -> None:
    if not answers:
        raise Unexamined("No `match` case gave an id to retrieve.")
    for answer in answers:
        answer.expect_status(200, "An id that the Seller gave out cannot be retrieved.")


def expect_unknown_ids_get_404(seller: ApiClient) -> None:
    for answer in seller.send_all([seller.ask_by_id(each) for each in seller.unknown_ids]):
        answer.expect_status(404, "An unknown id did not get 404.")


def expect_filters_to_narrow(seller: SiteClient, case: JsonObject, site: JsonObject, filters: JsonObject) -> None:
    """A site's own values must find it. Whether other free text does is the Seller's choice, so that is advisory."""
    own = {
        name: value
        for name, value in filters.items()
        if value and name not in case and seller.is_valid(case | {name: value})
    }
    narrowings = [*({name: value} for name, value in own.items()), *([own] if len(own) > 1 else [])]
    for answer in seller.send_all([seller.ask_for(case | each) for each in narrowings]):
        message = "A filter with a listed site's own value lost that site."
        if not answer.succeeded:
            answer.expect_status(200, message)
        answer.expect(
            any(each.get("id") == site.get("id") for each in answer.sites), "", f"the site {site.get('id')}", message
        )
    nonsense = {
        name: [unit | {"subUnitNumber": _NONSENSE} for unit in value] if isinstance(value, list) else _NONSENSE
        for name, value in own.items()
    }
    foreign = [{name: value} for name, value in nonsense.items() if seller.is_valid(case | {name: value})]
    # Every value of an enumeration, for the rule that listed sites fit it.
    others = [
        {name: value}
        for name, shape in seller.case_shape.properties.items()
        for value in shape.constraints.get("enum", ())
    ]
    answers = seller.send_all([seller.ask_for(case | each) for each in (*foreign, *others)])
    for answer in answers[: len(foreign)]:
        with seller.advising():
            answer.expect(not answer.sites, "", [], "A filter seems to be ignored: nonsense in it still finds sites.")
