"""The client for Product Inventory. It only reads."""

from dataclasses import replace
from typing import ClassVar

from conformance.apis.inventory.options import Options
from conformance.apis.inventory.rules.lists import FILTERS, LIST
from conformance.apis.inventory.rules.sameness import differences, facts_of
from conformance.apis.lso.urls import short_enough_for_a_url
from conformance.apis.products.listing import listing_of
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject, value_at
from conformance.probing.lists.pages import Page, key_of
from conformance.probing.lists.sample import Sample

MAX_RETRIEVALS = 50
_SHORT_PAGE = 10
_MAX_PAGES_READ_AGAIN = 4
_MAX_RETRIEVED_AGAIN = 8
_FILTER_NAMES = {list_filter.name for list_filter in FILTERS}


def _type_of(entry: JsonObject) -> object:
    return value_at(entry, "/productSpecification/id") or value_at(entry, "/productOffering/id")


class InventoryClient(ApiClient):
    """Lists a Seller's products, and retrieves a varied choice of them."""

    data: Options
    samples: ClassVar[list[JsonObject]] = [{"status": "active"}]

    def sample(self) -> Sample:
        """A few pages from all over the inventory, and those of the `match` cases."""
        return Sample(listing_of(self, LIST, FILTERS), self.data.match)

    def ids_to_retrieve(self, sample: Sample) -> list[str]:
        """The ids of products that differ, since a fault may hide in one status, type or shape of product."""
        return sample.spread(MAX_RETRIEVALS, _type_of)

    def retrieve_a_spread(self, sample: Sample) -> dict[str, Answer]:
        """The retrievals of those products by their ids, without any that have left the inventory since."""
        ids = self.ids_to_retrieve(sample)
        if not ids:
            raise Unexamined("No list has a product with an id.")
        answers = self.send_all([self.ask_by_id(product_id) for product_id in ids])
        retrievals = dict(zip(ids, answers, strict=True))
        present = {product_id: answer for product_id, answer in retrievals.items() if answer.status != 404}
        return present | self._retrieve_contradicted_again(sample, retrievals)

    def _retrieve_contradicted_again(self, sample: Sample, retrievals: dict[str, Answer]) -> dict[str, Answer]:
        """Fresh retrievals of the products that a list contradicts, and that it still holds when it is read again.

        A product may have changed in between. If both routes then say the same as before, it has not.
        """
        contradicted = {}
        for product_id, answer in retrievals.items():
            if page := _contradicting_page(sample, product_id, answer):
                contradicted[product_id] = page
        still_listed: set[str] = set()
        for page in list(dict.fromkeys(contradicted.values()))[:_MAX_PAGES_READ_AGAIN]:
            still_listed |= sample.reader.again(page).ids
        ids = [product_id for product_id in contradicted if product_id in still_listed][:_MAX_RETRIEVED_AGAIN]
        answers = self.send_all([replace(self.ask_by_id(product_id), fresh=True) for product_id in ids])
        return dict(zip(ids, answers, strict=True))

    def seeds(self) -> list[JsonObject]:
        """Each with a `limit`, since a run sends them before it knows how many products they find."""
        return [case | {"limit": _SHORT_PAGE} for case in super().seeds()]

    def probe(self) -> Ask:
        return self.ask_for({}, limit="1")

    def outcome_of(self, answer: Answer) -> str:
        """The kind of case that gets such an answer: `match` for a list with a product, and otherwise none."""
        return "match" if answer.entries else ""

    def ask_with(self, case: JsonObject, settings: JsonObject) -> Ask:
        """Always with a `limit`, since a generated request may match thousands of products."""
        return super().ask_with(case, {"limit": str(_SHORT_PAGE)} | settings)

    def settings(self) -> JsonObject:
        """Paging that a generated query may carry, and that leaves its result as it is."""
        return {"offset": "0"}

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Only `externalId`. The others name the Seller's own things, so made-up text in them may be refused."""
        return name == "externalId"

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Filter values of a listed product, which a generated query can add to `case` and still find it."""
        for entry in answer.entries:
            values = {"externalId": entry.get("externalId"), "status": entry.get("status")}
            if values["externalId"] and self.is_valid(values):
                return [values]
        return []

    def within_terms(self, case: JsonObject) -> JsonObject:
        """A generated query with only the standard's filters, each short enough to send."""
        return {name: short_enough_for_a_url(value) for name, value in case.items() if name in _FILTER_NAMES}

    def invalid_cases(self) -> list[JsonObject]:
        """Queries that a Buyer must not send."""
        return [{"startDate.gt": "yesterday", "limit": "1"}]


def _contradicting_page(sample: Sample, product_id: str, answer: Answer) -> Page | None:
    """The shortest page whose entry is at odds with this retrieval."""
    facts = facts_of(answer.json) if answer.succeeded and isinstance(answer.json, dict) else None
    pages = [page for page in sample.pages if product_id in page.ids]
    for page in sorted(pages, key=lambda page: (page.says_more, page.size)):
        entry = next(entry for entry in page.entries if key_of(entry) == product_id)
        if answer.status == 404 or (facts and differences(facts, facts_of(entry))):
            return page
    return None


Client = InventoryClient
