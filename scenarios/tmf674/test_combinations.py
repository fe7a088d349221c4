"""Any two attributes of a site meet in some create, and each site is read back by every route."""

from dataclasses import replace

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import CREATE
from conformance.clients.outcomes import Unexamined
from conformance.echo import is_kept
from conformance.jsondata import Json, JsonObject, objects_in, overlaid, walk
from conformance.plugin import requirement
from conformance.probing.form import Form, Variant
from conformance.probing.lists.checks import check_list
from conformance.probing.pairs import SET, UNSET, Row, all_pairs, covering, pairs_in
from conformance.traffic.exchange import Intent

from .attributes import AREA, GROUPS, attributes_to_support, optional
from .sites import ADDRESS, create_by_reference, expect_as_sent, expect_created, site, usable

_MAX_ROWS = 22
_MAX_RETRIEVALS = 8
_LOCATION_ATTRIBUTES = ("geometryType", "accuracy", "spatialRef", "geometry")
_STATUSES = ("active", "planned", "inactive")
"""Those that the Swagger file names. One holds another, which a search by substring confuses."""


@requirement("tmf674b", "T2")
def test_sites_of_every_shape_read_back_alike_by_every_route(seller: TmfClient) -> None:
    by_reference = create_by_reference(seller)
    reference = by_reference.sent["address"] if by_reference.answer.succeeded else {}
    form, fullest = _create_the_fullest(seller, reference)
    rows = covering(form.factors, [form.fullest], _MAX_ROWS, form.realised)
    attempts = [usable(fullest)]
    attempts += seller.create_all([(_site_for(seller, form, row, number), "") for number, row in enumerate(rows, 1)])
    accepted = [made for made in attempts if made.answer.succeeded and made.id]
    # A server may refuse a name that it has, but not replace that site.
    namesake = seller.create(site(seller, name=fullest.sent["name"], address=ADDRESS | {"streetNr": "15"}))

    reached = {pair for made in accepted for pair in pairs_in(form.choices_in(Variant(made.sent, {})))}
    seller.depth.count("create", all_pairs(form.factors), reached)

    every_attribute = ",".join(dict.fromkeys(["id", "status", *fullest.sent]))
    to_retrieve = [(fullest, seller.ask_by_id(fullest.id, fields=every_attribute))]
    to_retrieve += [(made, seller.ask_by_id(made.id)) for made in attempts[:_MAX_RETRIEVALS] if made in accepted]
    answers = seller.send_all([ask for _, ask in to_retrieve])
    for made in attempts:
        retrievals = [answer for (subject, _), answer in zip(to_retrieve, answers, strict=True) if subject is made]
        _read_back(seller, made, retrievals)
    _read_by_lists(seller, accepted + [made for made in (by_reference, namesake) if made.answer.succeeded])


# Making the sites


def _create_the_fullest(seller: TmfClient, reference: JsonObject) -> tuple[Form, Made]:
    """The fullest site that this server takes and keeps as it is, and the form that its variants are made from.

    Three are tried, each with less than the one before. Only the last is the server's duty.
    """
    shape = seller.contract.operations[CREATE].request.shape
    required = attributes_to_support(seller, *GROUPS) | {"description": ""}
    for values in (overlaid(optional(reference), required), required | {"geographicLocation": AREA}, required):
        form = Form(seller, {"name": "", "address": ADDRESS}, values, shape, _with_what_the_profile_demands)
        made = seller.create(_site_for(seller, form, form.fullest))
        if made.answer.succeeded and (is_kept(_must_come_back(made), made.answer.json) or "id" not in values):
            return form, made
    # Each group alone, so that the report names the one that is refused.
    for group in GROUPS:
        attributes = {group: required[group]} if group in required else {}
        with seller.holding("T2"):
            _expect_accepted(seller.create(site(seller, **attributes)), group)
    _expect_accepted(made, "every attribute that must be supported")
    raise Unexamined


def _with_what_the_profile_demands(body: JsonObject) -> JsonObject:
    """The body with the attributes that the profile demands in context, and the Swagger file does not."""
    body = {"name": ""} | body
    if "geographicLocation" not in body:
        body.setdefault("address", {})
    address_location = body.get("address", {}).get("geographicLocation")
    _complete(body.get("address"), ADDRESS)
    _complete(body.get("geographicLocation"), AREA)
    _complete(address_location, AREA)
    return body


def _complete(place: JsonObject | None, model: JsonObject) -> None:
    """Give an address or a location its mandatory attributes from `model`, unless it is a reference."""
    if place is None or place.keys() & {"id", "href"}:
        return
    for name in (*ADDRESS, *_LOCATION_ATTRIBUTES):
        if name in model and not place.get(name):
            place[name] = model[name]


def _site_for(seller: TmfClient, form: Form, row: Row, number: int = 0) -> JsonObject:
    """The site for one row of the covering array, with values of its own wherever two sites must differ."""
    body = form.variant(row).case
    marked = site(seller)
    code = "00" + seller.unique_hex()[:10]
    site_id = seller.unique_hex()
    unique = {
        "name": marked["name"],
        "description": marked["description"],
        "status": _STATUSES[number % len(_STATUSES)],
        "code": code,
        "id": site_id,
        "href": f"/geographicSiteManagement/v1/geographicSite/{site_id}",
    }
    return body | {name: value for name, value in unique.items() if name in body}


def _expect_accepted(made: Made, attributes: str) -> None:
    if not made.answer.succeeded:
        made.answer.expect_status(201, f"A site with {attributes} did not get 201.")


def _may_be_refused(sent: JsonObject) -> bool:
    """Whether a site has something that the server need not accept."""
    if sent.keys() & {"id", "href", "geographicLocation"}:
        return True
    # The Swagger file does not say which statuses a site can start in.
    if sent.get("status") == "inactive":
        return True
    # The profile wants no empty list.
    if any(value == [] for _, value in walk(sent)):
        return True
    # An address may be refused for an empty part, or for a reference that the server does not know.
    return any(value == {} or pointer.endswith(("/id", "/href")) for pointer, value in walk(sent.get("address", {})))


# Reading them back


def _must_come_back(made: Made) -> JsonObject:
    """What was sent of the attributes that a server must support (T2)."""
    names = [name for name in made.sent if name not in ("id", "href", "geographicLocation")]
    return dict(_without_empties({name: made.sent[name] for name in names}))


def _optional_part(made: Made) -> JsonObject:
    """What was sent of the attribute that a server may refuse, but must keep if it takes it (T3)."""
    return dict(_without_empties({name: value for name, value in made.sent.items() if name == "geographicLocation"}))


def _without_empties(value: Json) -> Json:
    """An empty list or object may come back absent."""
    if isinstance(value, dict):
        return {name: _without_empties(child) for name, child in value.items() if child not in ([], {})}
    if isinstance(value, list):
        return [_without_empties(item) for item in value]
    return value


def _read_back(seller: TmfClient, made: Made, retrievals: list[PlaceAnswer]) -> None:
    """Check the answer to one create, and the retrievals of its site."""
    created = made.answer
    if not (400 <= created.status < 500 and _may_be_refused(made.sent)):
        with seller.holding("T2"):
            _expect_accepted(made, "attributes that the server takes in other sites")
    if not created.succeeded or not made.id:
        return
    with seller.holding("N1"):
        expect_created(replace(made, sent={}))
    with seller.advising():
        is_as_chosen = made.sent.get("id", made.id) == made.id
        message = "An id of the Buyer's choice is neither kept nor refused."
        created.expect(is_as_chosen, "/id", made.sent.get("id"), message)
    supplied = {name: created.at(f"/{name}") for name in ("id", "status") if created.at(f"/{name}")}
    for retrieved in retrievals:
        with seller.holding("N1"):
            retrieved.expect_status(200, "A new site cannot be retrieved.")
            expect_as_sent(retrieved, supplied)
    for answer in (created, *retrievals):
        if answer.succeeded:
            with seller.holding("T2"):
                expect_as_sent(answer, _must_come_back(made))
            with seller.holding("T3"):
                expect_as_sent(answer, _optional_part(made))


def _read_by_lists(seller: TmfClient, sites: list[Made]) -> None:
    """Check that filters find the sites, and that every list shows them as they were sent."""
    known = [made.sent | {"id": made.id, "status": made.answer.at("/status") or None} for made in sites]
    check_list(seller.listing(), known)
    pages = [seller.adopt(exchange) for exchange in dict.fromkeys(seller.session.record.used)]
    pages = [page for page in pages if page.sites] + _search_by_code(seller, sites[0])
    expected = {made.id: _must_come_back(made) for made in sites}
    for page in pages:
        for pointer, listed in objects_in(page.json):
            site_id = str(listed.get("id"))
            if site_id in expected:
                with seller.holding("N1"):
                    expect_as_sent(page, expected[site_id], pointer)


def _search_by_code(seller: TmfClient, made: Made) -> list[PlaceAnswer]:
    """Searches for a site's code, with paging and `fields`. These are optional, so only a wrong site is a fault."""
    options = {"limit": "100", "offset": "0", "fields": ",".join(dict.fromkeys(["id", *made.sent]))}
    asks = []
    for row in covering({name: [SET, UNSET] for name in options}):
        query = {name: options[name] for name in row if row[name] == SET}
        asks.append(seller.ask_for(query | {"code": made.sent["code"]}))
    return [answer for answer in seller.try_all(asks, Intent.GENERATED) if answer]
