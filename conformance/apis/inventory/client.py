"""The client for Product Inventory. It only reads."""

from dataclasses import replace
from typing import ClassVar

from conformance.apis.inventory.options import Options
from conformance.apis.inventory.rules.lists import FILTERS, LIST
from conformance.apis.inventory.rules.sameness import differences, facts_of
from conformance.apis.products.lists.reading import Page, key_of
from conformance.apis.products.lists.sample import Sample
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject, value_at

MAX_RETRIEVALS = 50
_MAX_SECOND_LOOKS = 4
_NAMES = {each.name for each in FILTERS}


def _type_of(entry: JsonObject) -> object:
    return value_at(entry, "/productSpecification/id") or value_at(entry, "/productOffering/id")


class InventoryClient(ApiClient):
    data: Options
    samples: ClassVar[list[JsonObject]] = [{"status": "active"}]

    def sample(self) -> Sample:
        return Sample(self, LIST, FILTERS, self.data.match)

    def ids_to_retrieve(self, sample: Sample) -> list[str]:
        """A fault may hide in one status, type or shape of product."""
        return sample.spread(MAX_RETRIEVALS, _type_of)

    def retrieve_a_spread(self, sample: Sample) -> dict[str, Answer]:
        """By id, without those that have left the inventory since they were listed."""
        ids = self.ids_to_retrieve(sample)
        if not ids:
            raise Unexamined("No list has a product with an id.")
        answers = dict(zip(ids, self.send_all(list(map(self.ask_by_id, ids))), strict=True))
        odd = {name: page for name, answer in answers.items() if (page := _contradicting(sample, name, answer))}
        # The product may have changed in between. If both routes then say the same again, it has not.
        pages = list(dict.fromkeys(odd.values()))[:_MAX_SECOND_LOOKS]
        listed = {name for page in pages for name in sample.reader.again(page).ids}
        again = [name for name in odd if name in listed][: 2 * _MAX_SECOND_LOOKS]
        fresh = self.send_all([replace(self.ask_by_id(name), fresh=True) for name in again])
        settled = {name: answer for name, answer in answers.items() if answer.status != 404}
        return settled | dict(zip(again, fresh, strict=True))

    def probe(self) -> Ask:
        return self.ask_for({}, limit="1")

    def outcome_of(self, answer: Answer) -> str:
        return "match" * bool(answer.entries)

    def ask_with(self, case: JsonObject, settings: JsonObject) -> Ask:
        """A generated request may match thousands of products."""
        return super().ask_with(case, {"limit": "10"} | settings)

    def settings(self) -> JsonObject:
        return {"offset": "0"}

    def may_add(self, name: str, case: JsonObject) -> bool:
        """The other filters name the Seller's own things, so made-up text in them may just be refused."""
        return name == "externalId"

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        owns = [{name: entry.get(name) for name in ("externalId", "status")} for entry in answer.entries]
        return [own for own in owns if own["externalId"] and self.is_valid(own)][:1]

    def within_terms(self, case: JsonObject) -> JsonObject:
        # Servers refuse a long URL before the API sees it, and in their own format.
        return {name: value[: 300 if value.isascii() else 40] for name, value in case.items() if name in _NAMES}

    def invalid_cases(self) -> list[JsonObject]:
        return [{"startDate.gt": "yesterday", "limit": "1"}]


def _contradicting(sample: Sample, name: str, answer: Answer) -> Page | None:
    """The shortest page whose entry is at odds with this retrieval."""
    facts = facts_of(answer.json) if answer.succeeded and isinstance(answer.json, dict) else None
    pages = sorted((page for page in sample.pages if name in page.ids), key=lambda page: (page.says_more, page.size))
    for page in pages:
        entry = next(each for each in page.entries if key_of(each) == name)
        if answer.status == 404 or (facts and differences(facts, facts_of(entry))):
            return page
    return None


Client = InventoryClient
