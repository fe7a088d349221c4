"""From an address to a price. No row ties the APIs together, so what does not add up is advisory."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.products.addresses import is_same_place
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.names import CONFIGURATION, CONTACTS
from conformance.apis.products.requests import places_in
from conformance.apis.qualification.names import NAMES as QUALIFICATION
from conformance.apis.quote.names import ASKED_LEVEL, FIRM, QUALIFIED
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import Json, JsonObject, copied, value_at
from conformance.plugin import requirement
from conformance.text import clip
from conformance.traffic.exchange import Intent

_ID = "/bestMatchGeographicAddress/id"
_TURN = 500


@requirement("mef87")
@requirement("mef115")
def test_an_address_leads_to_a_qualification_and_a_price(
    seller: ItemsClient, sellers_of: Callable[[str], list[Any]]
) -> None:
    """It runs once, for the last API that has a case to start from."""
    addresses, quotes = sellers_of("address"), sellers_of("quote")
    if seller not in quotes and any(next(_starts(each, addresses), None) for each in quotes):
        raise NotApplicable("The path goes on to a quote.")
    start = next(_starts(seller, addresses), None)
    if start is None:
        raise NotApplicable("No `match` case that may be created has its place among the target's addresses.")
    case, place, validator, address = start
    qualifiers = [each for each in sellers_of("qualification") if each.data.allow_writes and each is not seller]
    if seller.session.settings.dry_run:
        for each in (*qualifiers, seller):
            body = _to_qualify(each, case, seller) if each is not seller else case
            each.allow_products_of(body)
            each.create_all([each.ask_for(body | {"projectId": "the path"})], Intent.SCRIPTED)
        raise Unexamined("This is a dry run.")
    # The case must succeed as it stands, or a failure at the id would say nothing.
    usual = next((work for work in seller.works_of(case) if seller.outcome_of(work.last) == "match"), None)
    validation: PlaceAnswer = validator.validate(address)
    address_id = validation.at(_ID)
    if not (usual and address_id and isinstance(address_id, str)):
        raise NotApplicable("The address has no id to follow, or the case does not succeed as it stands.")
    validator.step("validate the address", f"id {clip(address_id, 80)}", validation)
    case = _at(seller, case, place, address_id)
    for qualifier in qualifiers:
        if qualification := _follow(qualifier, _to_qualify(qualifier, case, seller), "qualify the product at that id"):
            for item in case[seller.names.items]:
                item[QUALIFIED] = {"productOfferingQualificationId": qualification.id, "id": item["id"]}
            _follow(seller, case, "quote with that qualification", usual)
            break
    else:
        _follow(seller, case, f"{'quote' if seller in quotes else 'qualify'} the product at that id", usual)
    seller.leave_to_the_rules()


def _starts(seller: ItemsClient, validators: list[Any]) -> Iterator[tuple[JsonObject, JsonObject, Any, JsonObject]]:
    """Each `match` case with a place that is a `match` address: by its words, or else by the id that it gets."""
    cases = sorted(seller.data.match * seller.data.allow_writes, key=lambda case: case.get(ASKED_LEVEL) != FIRM)
    pairs = [
        (case, place, validator, address)
        for case in cases
        for _, place in places_in(seller.names, case)
        for validator in validators
        for address in validator.data.match
    ]
    yield from (each for each in pairs if is_same_place(each[1], each[3]))
    for case, place, validator, address in () if seller.session.settings.dry_run else pairs:
        if place["@type"] == "GeographicAddressRef" and validator.validate(address).at(_ID) == place["id"]:
            yield case, place, validator, address


def _at(seller: ItemsClient, case: JsonObject, place: JsonObject, address_id: str) -> JsonObject:
    """The same place, named as the Seller names it."""
    moved: JsonObject = copied(case)
    for _, each in places_in(seller.names, moved):
        if each | {"role": place["role"]} == place:
            role = each["role"]
            each.clear()
            each |= {"@type": "GeographicAddressRef", "id": address_id, "role": role}
    return moved


def _to_qualify(qualifier: ItemsClient, case: JsonObject, quoter: ItemsClient) -> JsonObject:
    """The quote's products, with the contacts of a qualification's own case, and its edition of each product's URN."""
    model: JsonObject = next(iter(qualifier.data.match), {})
    types: list[Json] = [
        value_at(item, f"/product/{CONFIGURATION}/@type")
        for each in qualifier.data.match
        for item in each[QUALIFICATION.items]
    ]
    editions = {urn.rpartition(":")[0]: urn for urn in types if isinstance(urn, str) and urn.endswith(":poq")}
    contacts = value_at(model, f"/{QUALIFICATION.items}/0/{CONTACTS}")
    items = []
    for item in copied(case[quoter.names.items]):
        if configuration := value_at(item, f"/product/{CONFIGURATION}"):
            configuration["@type"] = editions.get(configuration["@type"].rpartition(":")[0], configuration["@type"])
        more = {QUALIFICATION.item_links: item.get(quoter.names.item_links), CONTACTS: contacts}
        own = {name: item[name] for name in ("id", "action", "product") if name in item}
        items.append(own | {name: value for name, value in more.items() if value})
    return {CONTACTS: model.get(CONTACTS) or case.get(CONTACTS, []), QUALIFICATION.items: items}


def _follow(seller: ItemsClient, case: JsonObject, action: str, usual: Work | None = None) -> Work | None:
    """Creates it on the path that `usual` took, and returns it if it succeeds."""
    ask = seller.ask_deferrable(case, _TURN)
    ask = replace(ask, body=ask.body | {seller.names.instant: usual is None or seller.is_instant(usual.sent)})
    seller.allow_products_of(case)
    work = seller.once("path", lambda: {"": seller.create_all([ask], Intent.SCRIPTED)[0]}).get("")
    if work is None or work.first.exchange.answer is None:
        seller.step(action, "no answer" if work else "not sent, to stay within `limits`", work.first if work else None)
        return None
    last = next((each for each in reversed(work.answers) if each.succeeded), work.first)
    is_open, is_served = seller.is_pending(last), seller.outcome_of(last) == "match"
    outcome = (
        f"{clip(str(last.at('/state') or 'no state'), 40)}, id {clip(work.id, 80)}"
        if last.succeeded
        else f"refused with {last.status}"
    )
    seller.step(action, outcome, last, adds_up=is_open or is_served)
    if not (is_open or is_served):
        message = f"A product that succeeds in its own case does not when the Buyer goes on to {action}."
        if last.succeeded:
            seller.advise(last.fail("/state", "a success", last.at("/state"), message))
        else:
            seller.advise(last.fail("", 201, last.status, message, "status"))
    return work if is_served and work.id else None
