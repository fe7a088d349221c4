"""A Buyer's path through three APIs: validate an address, qualify a product at its id, and get that quoted.

No row ties the APIs together, so what does not add up is an advisory.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.products.addresses import is_same_place
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.names import CONFIGURATION, CONTACTS
from conformance.apis.products.requests import places_in
from conformance.apis.qualification.names import NAMES as QUALIFICATION
from conformance.apis.quote.names import ASKED_LEVEL, FIRM, QUALIFIED
from conformance.clients.answer import Answer
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject, copied, value_at
from conformance.plugin import requirement
from conformance.text import clip
from conformance.traffic.exchange import Intent

_ADDRESS_ID = "/bestMatchGeographicAddress/id"
_STEP = "buyer-path"
_LONGEST_ID_SHOWN = 80
_LONGEST_STATE_SHOWN = 40


class _Start(NamedTuple):
    """A `match` case with one of its places, and an address API's `match` address for that place."""

    case: JsonObject
    place: JsonObject
    validator: Any
    """The client of that address API, in either version."""
    address: JsonObject


@requirement("mef87")
@requirement("mef115")
def test_an_address_leads_to_a_qualification_and_a_price(
    seller: ItemsClient, sellers_of: Callable[[str], list[Any]]
) -> None:
    """It runs once: for Quote if that has a case to start from, and otherwise for Qualification."""
    validators = sellers_of("address")
    quoters = sellers_of("quote")
    if seller not in quoters and any(_find_a_start(quoter, validators) for quoter in quoters):
        raise NotApplicable("The path goes on to a quote.")
    start = _find_a_start(seller, validators)
    if start is None:
        raise NotApplicable("No `match` case that may be created has its place among the target's addresses.")
    qualifiers = [other for other in sellers_of("qualification") if other.data.allow_writes and other is not seller]
    if seller.session.settings.dry_run:
        for qualifier in qualifiers:
            _list_a_create(qualifier, _as_a_qualification(start.case, seller, qualifier))
        _list_a_create(seller, start.case)
        raise Unexamined("This is a dry run.")

    # The case must succeed as it stands, or a failure at the id would say nothing.
    successes = [work for work in seller.works_of(start.case) if seller.outcome_of(work.last) == "match"]
    validation: PlaceAnswer = start.validator.validate(start.address)
    address_id = validation.at(_ADDRESS_ID)
    if not (successes and address_id and isinstance(address_id, str)):
        raise NotApplicable("The address has no id to follow, or the case does not succeed as it stands.")
    start.validator.step("validate the address", f"id {clip(address_id, _LONGEST_ID_SHOWN)}", validation)

    case = _with_the_place_by_id(seller, start, address_id)
    instant = seller.is_instant(successes[0].sent)
    if qualification := _qualify(case, seller, qualifiers):
        for item in case[seller.names.items]:
            item[QUALIFIED] = {"productOfferingQualificationId": qualification.id, "id": item["id"]}
        _take_a_step(seller, case, "quote with that qualification", instant=instant)
    else:
        verb = "quote" if seller in quoters else "qualify"
        _take_a_step(seller, case, f"{verb} the product at that id", instant=instant)
    seller.leave_to_the_rules()


def _find_a_start(seller: ItemsClient, validators: list[Any]) -> _Start | None:
    """A case whose place is one of the addresses: by its words, or else by the id that validating the address gives."""
    candidates = _candidate_starts(seller, validators)
    for start in candidates:
        if is_same_place(start.place, start.address):
            return start
    if seller.session.settings.dry_run:
        return None
    for start in candidates:
        is_by_id = start.place["@type"] == "GeographicAddressRef"
        if is_by_id and start.validator.validate(start.address).at(_ADDRESS_ID) == start.place["id"]:
            return start
    return None


def _candidate_starts(seller: ItemsClient, validators: list[Any]) -> list[_Start]:
    """Every place of every `match` case with every address. Firm cases come first."""
    if not seller.data.allow_writes:
        return []
    candidates = []
    for case in sorted(seller.data.match, key=lambda case: case.get(ASKED_LEVEL) != FIRM):
        for _, place in places_in(seller.names, case):
            for validator in validators:
                candidates += [_Start(case, place, validator, address) for address in validator.data.match]
    return candidates


def _list_a_create(seller: ItemsClient, case: JsonObject) -> None:
    """For a dry run. The `projectId` makes the request differ from the case's own, so that it is counted."""
    seller.allow_products_of(case)
    seller.create_all([seller.ask_for(case | {"projectId": "the path"})], Intent.SCRIPTED)


def _with_the_place_by_id(seller: ItemsClient, start: _Start, address_id: str) -> JsonObject:
    """A copy of the case that names the place by the Seller's id for it, wherever and in whichever role it occurs."""
    case: JsonObject = copied(start.case)
    for _, place in places_in(seller.names, case):
        if place | {"role": start.place["role"]} == start.place:
            reference = {"@type": "GeographicAddressRef", "id": address_id, "role": place["role"]}
            place.clear()
            place.update(reference)
    return case


def _qualify(case: JsonObject, quoter: ItemsClient, qualifiers: list[ItemsClient]) -> Work | None:
    """The first qualification of the quote's products that succeeds."""
    for qualifier in qualifiers:
        request = _as_a_qualification(case, quoter, qualifier)
        if qualification := _take_a_step(qualifier, request, "qualify the product at that id", instant=True):
            return qualification
    return None


def _as_a_qualification(case: JsonObject, quoter: ItemsClient, qualifier: ItemsClient) -> JsonObject:
    """A request to qualify the products of a quote's case, with the contacts of Qualification's own first case."""
    model: JsonObject = qualifier.data.match[0] if qualifier.data.match else {}
    item_contacts = value_at(model, f"/{QUALIFICATION.items}/0/{CONTACTS}")
    items = []
    for quote_item in copied(case[quoter.names.items]):
        item = {name: quote_item[name] for name in ("id", "action", "product") if name in quote_item}
        if configuration := value_at(item, f"/product/{CONFIGURATION}"):
            configuration["@type"] = _type_to_qualify(configuration["@type"], qualifier)
        if links := quote_item.get(quoter.names.item_links):
            item[QUALIFICATION.item_links] = links
        if item_contacts:
            item[CONTACTS] = item_contacts
        items.append(item)
    return {CONTACTS: model.get(CONTACTS) or case.get(CONTACTS, []), QUALIFICATION.items: items}


def _type_to_qualify(urn: str, qualifier: ItemsClient) -> str:
    """A product may have a schema for each API. This is its `:poq` one if a case of Qualification uses that."""
    for_qualification = urn.rpartition(":")[0] + ":poq"
    for case in qualifier.data.match:
        for item in case[QUALIFICATION.items]:
            if value_at(item, f"/product/{CONFIGURATION}/@type") == for_qualification:
                return for_qualification
    return urn


def _take_a_step(seller: ItemsClient, case: JsonObject, action: str, *, instant: bool) -> Work | None:
    """Create the case, follow it to its end, and enter the step in the report. Returns the work if it succeeded."""
    seller.allow_products_of(case)
    work = seller.create_and_follow(_STEP, seller.ask_in_step(case, _STEP, instant=instant))
    if work is None:
        seller.step(action, "not sent, to stay within `limits`")
        return None
    if work.first.exchange.answer is None:
        seller.step(action, "no answer", work.first)
        return None

    answer = work.last_success
    has_succeeded = seller.outcome_of(answer) == "match"
    adds_up = has_succeeded or seller.is_pending(answer)
    seller.step(action, _outcome_in_words(work, answer), answer, adds_up=adds_up)
    if not adds_up:
        message = f"A product that succeeds in its own case does not when the Buyer goes on to {action}."
        if answer.succeeded:
            seller.advise(answer.fail("/state", "a success", answer.at("/state"), message))
        else:
            seller.advise(answer.fail("", 201, answer.status, message, "status"))
    return work if has_succeeded and work.id else None


def _outcome_in_words(work: Work, answer: Answer) -> str:
    if not answer.succeeded:
        return f"refused with {answer.status}"
    state = str(answer.at("/state") or "no state")
    return f"{clip(state, _LONGEST_STATE_SHOWN)}, id {clip(work.id, _LONGEST_ID_SHOWN)}"
