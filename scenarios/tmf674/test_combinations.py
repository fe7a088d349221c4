"""Any two attributes of a site meet in some create, and each site is read back by every route."""

import uuid
from dataclasses import replace

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import CREATE
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import Json, JsonObject, is_kept, objects_in, overlaid, steps, walk
from conformance.plugin import requirement
from conformance.probing.form import Form, Variant
from conformance.probing.pairs import SET, UNSET, Row, all_pairs, covering, pairs_in
from conformance.traffic.exchange import Intent

from .attributes import AREA, GROUPS, optional, supported
from .sites import ADDRESS, create_by_reference, expect_as_sent, expect_created, site, usable

_MAX_ROWS, _MAX_RETRIEVALS = 22, 8
_OF_A_LOCATION = ("geometryType", "accuracy", "spatialRef", "geometry")
_STATUSES = ("active", "planned", "inactive")
"""Those that the Swagger file names. One holds another, which a search by substring confuses."""


def _lawful(body: JsonObject) -> JsonObject:
    """With what the profile demands in context, and the Swagger file does not."""
    body = {"name": ""} | body
    if "geographicLocation" not in body:
        body.setdefault("address", {})
    address = body.get("address", {})
    by_value: list[tuple[Json, JsonObject]] = [
        (body.get("address"), ADDRESS),
        *((each.get("geographicLocation"), AREA) for each in (body, address)),
    ]
    for node, model in by_value:
        if node is not None and not node.keys() & {"id", "href"}:
            node |= {name: model[name] for name in (*ADDRESS, *_OF_A_LOCATION) if name in model and not node.get(name)}
    return body


def _site_for(seller: TmfClient, form: Form, row: Row, number: int = 0) -> JsonObject:
    body, own = form.variant(row).case, site(seller)
    unique = {name: own[name] for name in ("name", "description")} | {"status": _STATUSES[number % len(_STATUSES)]}
    unique |= {"code": "00" + uuid.uuid4().hex[:10], "id": (chosen := uuid.uuid4().hex)}
    unique["href"] = f"/geographicSiteManagement/v1/geographicSite/{chosen}"
    return body | {name: value for name, value in unique.items() if name in body}


def _words(made: Made, *, optional: bool = False) -> JsonObject:
    """What T2 must find again, or else T3. An empty list may come back absent."""

    def without_empties(value: Json) -> Json:
        if isinstance(value, dict):
            return {name: without_empties(each) for name, each in value.items() if each not in ([], {})}
        return [without_empties(each) for each in value] if isinstance(value, list) else value

    names = [name for name in made.sent if name not in ("id", "href") and (name == "geographicLocation") == optional]
    return dict(without_empties({name: made.sent[name] for name in names}))


def _fullest(seller: TmfClient, reference: JsonObject) -> tuple[Form, Made]:
    """The most that this server takes and keeps as it is. Only the last of these is its duty."""
    shape, required = seller.contract.operations[CREATE].request.shape, supported(seller, *GROUPS) | {"description": ""}
    for own in (overlaid(optional(reference), required), required | {"geographicLocation": AREA}, required):
        form = Form(seller, {"name": "", "address": ADDRESS}, own, shape, _lawful)
        made = seller.create(_site_for(seller, form, form.fullest))
        if made.answer.succeeded and (is_kept(_words(made), made.answer.json) or "id" not in own):
            return form, made
    for group in GROUPS:
        with seller.holding("T2"):
            _expect_accepted(
                seller.create(site(seller, **{name: required[name] for name in required if name == group})), group
            )
    _expect_accepted(made, "every attribute that must be supported")
    raise Unexamined


def _expect_accepted(made: Made, what: str) -> None:
    if not made.answer.succeeded:
        made.answer.expect_status(201, f"A site with {what} did not get 201.")


@requirement("tmf674b", "T2")
def test_sites_of_every_shape_read_back_alike_by_every_route(seller: TmfClient) -> None:
    by_reference = create_by_reference(seller)
    form, first = _fullest(seller, by_reference.sent["address"] if by_reference.answer.succeeded else {})
    rows = covering(form.factors, [form.fullest], _MAX_ROWS, form.realised)
    made = [
        usable(first),
        *seller.create_all([(_site_for(seller, form, row, number), "") for number, row in enumerate(rows, 1)]),
    ]
    accepted = [each for each in made if each.answer.succeeded and each.id]
    # A server may refuse a name that it has, but not replace that site.
    namesake = seller.create(site(seller, name=first.sent["name"], address=ADDRESS | {"streetNr": "15"}))
    met = {pair for each in accepted for pair in pairs_in(form.choices_in(Variant(each.sent, {})))}
    seller.depth.count("create", all_pairs(form.factors), met)
    selection = seller.ask_by_id(first.id, fields=",".join(dict.fromkeys(["id", "status", *first.sent])))
    chosen = [each for each in made[:_MAX_RETRIEVALS] if each in accepted]
    retrievals = seller.send_all([selection, *(seller.ask_by_id(each.id) for each in chosen)])
    for each in made:
        _read_back(
            seller, each, [answer for of, answer in zip([first, *chosen], retrievals, strict=True) if of is each]
        )
    _read_by_lists(seller, [*accepted, *(each for each in (by_reference, namesake) if each.answer.succeeded)])


def _may_be_refused(sent: JsonObject) -> bool:
    """The Swagger file does not say which statuses a site can start in, and the profile wants no empty list."""
    is_odd = any(
        value in ([], {}) or steps(pointer)[-1:] in (["id"], ["href"])
        for pointer, value in walk(sent.get("address", {}))
    )
    return (
        is_odd
        or sent.get("status") == "inactive"
        or bool(sent.keys() & {"id", "href", "geographicLocation"})
        or any(value == [] for _, value in walk(sent))
    )


def _read_back(seller: TmfClient, made: Made, retrievals: list[PlaceAnswer]) -> None:
    answer = made.answer
    if not (400 <= answer.status < 500 and _may_be_refused(made.sent)):
        with seller.holding("T2"):
            _expect_accepted(made, "attributes that the server takes in other sites")
    if not answer.succeeded or not made.id:
        return
    with seller.holding("N1"):
        expect_created(replace(made, sent={}))
    with seller.advising():
        is_as_chosen = made.sent.get("id", made.id) == made.id
        answer.expect(
            is_as_chosen, "/id", made.sent.get("id"), "An id of the Buyer's choice is neither kept nor refused."
        )
    for retrieved in retrievals:
        with seller.holding("N1"):
            retrieved.expect_status(200, "A new site cannot be retrieved.")
            expect_as_sent(
                retrieved, {name: answer.at(f"/{name}") for name in ("id", "status") if answer.at(f"/{name}")}
            )
    for each in (answer, *retrievals):
        for row in ("T2", "T3") if each.succeeded else ():
            with seller.holding(row):
                expect_as_sent(each, _words(made, optional=row == "T3"))


def _read_by_lists(seller: TmfClient, made: list[Made]) -> None:
    sent = {each.id: _words(each) for each in made}
    known = [each.sent | {"id": each.id, "status": each.answer.at("/status") or None} for each in made]
    seller.hold(seller.listing().breaches(known), "N2")
    pages = [
        answer for exchange in dict.fromkeys(seller.session.record.used) if (answer := seller.adopt(exchange)).sites
    ]
    # Paging and a search by code are optional, so these may get anything but a wrong site.
    extras = {"limit": "100", "offset": "0", "fields": ",".join(dict.fromkeys(["id", *made[0].sent]))}
    queries = [
        {name: extras[name] for name in row if row[name] == SET}
        for row in covering({name: [SET, UNSET] for name in extras})
    ]
    pages += filter(
        None,
        seller.try_all([seller.ask_for(each | {"code": made[0].sent["code"]}) for each in queries], Intent.GENERATED),
    )
    for page in pages:
        for pointer, listed in objects_in(page.json):
            if str(listed.get("id")) in sent:
                with seller.holding("N1"):
                    expect_as_sent(page, sent[str(listed["id"])], pointer)
