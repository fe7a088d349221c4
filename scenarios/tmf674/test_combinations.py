"""Any two attributes of a site meet in some create, and each site is read back by every route."""

import uuid
from dataclasses import replace

from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.rules.sites import ADDRESS_BY_VALUE, CREATE
from conformance.jsondata import JsonObject, objects_in, overlaid
from conformance.plugin import requirement
from conformance.probing.form import EMPTY, UNSET, Form, Variant, can_meet
from conformance.probing.pairs import Row, all_pairs, packed, pairs_in

from .attributes import GROUPS, optional, supported, the_buyers_words
from .sites import ADDRESS, create_by_reference, expect_as_sent, expect_created, site, usable

_MAX_TOP_UP = 4
_MANDATORY = {
    "/name",
    "/address",
    *(f"/address/{name}" for name in ADDRESS_BY_VALUE),
    *(
        f"{at}/geographicLocation/{name}"
        for at in ("", "/address")
        for name in ("geometryType", "accuracy", "spatialRef")
    ),
}
_STATUSES = ("active", "inactive", "planned")
"""Those that the Swagger file names. One holds another, which a search by substring confuses."""


def _form(seller: TmfClient, own: JsonObject) -> Form:
    shape = seller.contract.operations[CREATE].request.shape
    form = Form(seller, {"name": "", "address": ADDRESS}, own | {"description": ""}, shape, _MANDATORY)
    for name, values in form.factors.items():
        # The profile wants at least one entry in these.
        if name.endswith(("/geometry", "/hourPeriod", "/geographicSubAddress")):
            values[:] = [
                each for each in values if each != EMPTY and not (each == UNSET and name.endswith("/geometry"))
            ]
    return form


def _create(seller: TmfClient, form: Form, row: Row, number: int) -> Made:
    body, own = form.variant(row).case, site(seller)
    unique = {name: own[name] for name in ("name", "description")} | {"status": _STATUSES[number % len(_STATUSES)]}
    unique |= {"code": "00" + uuid.uuid4().hex[:10], "id": (chosen := uuid.uuid4().hex)}
    unique["href"] = f"/geographicSiteManagement/v1/geographicSite/{chosen}"
    return seller.create(body | {name: value for name, value in unique.items() if name in body})


@requirement("tmf674b", "T2", "N1", "N2")
def test_sites_of_every_shape_read_back_alike_by_every_route(seller: TmfClient) -> None:
    required = supported(seller, *GROUPS)
    form = _form(seller, overlaid(optional(), required))
    first = _create(seller, form, form.rows(form.factors)[0], 0)
    if not first.answer.succeeded:
        form = _form(seller, required)
        first = usable(_create(seller, form, form.rows(form.factors)[0], 0))
    rows = form.rows(form.factors)
    made = [first, *(_create(seller, form, row, number) for number, row in enumerate(rows[1:], 1))]
    wanted = all_pairs(form.factors, can_meet)
    met = {pair for each in made for pair in pairs_in(form.choices_in(Variant(each.sent, {})))}
    more = sorted(packed((pair for pair in wanted if pair not in met), can_meet), key=len, reverse=True)
    made += [_create(seller, form, row, number) for number, row in enumerate(more[:_MAX_TOP_UP])]
    accepted = [each for each in made if each.answer.succeeded and each.id]
    seller.depth.count(
        "create", wanted, {pair for each in accepted for pair in pairs_in(form.choices_in(Variant(each.sent, {})))}
    )
    for each in made:
        _read_back(seller, each)
    _read_by_lists(seller, [*accepted, *filter(lambda each: each.answer.succeeded, [create_by_reference(seller)])])


def _read_back(seller: TmfClient, made: Made) -> None:
    answer, words = made.answer, the_buyers_words(made.sent)
    with seller.holding("T2"):
        # A server may have a status, an id or a location that it does not take.
        is_excused = 400 <= answer.status < 500 and (words != made.sent or words.get("status") == "inactive")
        if not answer.succeeded and not is_excused:
            answer.expect_status(201, "A site with only attributes that must be supported was refused.")
    if not answer.succeeded or not made.id:
        return
    with seller.holding("N1"):
        expect_created(replace(made, sent={}))
    with seller.advising():
        is_kept = made.sent.get("id", made.id) == made.id
        answer.expect(is_kept, "/id", made.sent.get("id"), "An id of the Buyer's choice is neither kept nor refused.")
    retrieved = seller.retrieve(made.id)
    with seller.holding("N1"):
        retrieved.expect_status(200, "A new site cannot be retrieved.")
        expect_as_sent(retrieved, {name: answer.at(f"/{name}") for name in ("id", "status") if answer.at(f"/{name}")})
    for each in (answer, retrieved) if retrieved.succeeded else (answer,):
        with seller.holding("T2"):
            expect_as_sent(each, words)
        with seller.holding("T3"):
            expect_as_sent(
                each,
                {
                    name: the_buyers_words(value, f"/{name}")
                    for name, value in made.sent.items()
                    if name == "geographicLocation"
                },
            )


def _read_by_lists(seller: TmfClient, made: list[Made]) -> None:
    sent = {each.id: the_buyers_words(each.sent) for each in made}
    known = [each.sent | {"id": each.id, "status": each.answer.at("/status") or None} for each in made]
    seller.hold(seller.listing().breaches(known), "N2")
    for page in [
        answer for exchange in dict.fromkeys(seller.session.record.used) if (answer := seller.adopt(exchange)).sites
    ]:
        for pointer, listed in objects_in(page.json):
            if str(listed.get("id")) in sent:
                with seller.holding("N1"):
                    expect_as_sent(page, sent[str(listed["id"])], pointer)
