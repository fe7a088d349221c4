"""Scenarios' steps that are the same for every API whose requests are made of items."""

from collections.abc import Iterable, Sequence
from functools import partial

from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.lists.filters import ListFilter
from conformance.apis.products.lists.sample import Sample
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.packing import DEFERRABLE, INSTANT, ITEMS
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Unexamined, together
from conformance.fuzz.invalid import broken_requests, send_invalid
from conformance.fuzz.texts import AWKWARD
from conformance.jsondata import JsonObject
from conformance.probing.own_data import expect_404_for_unknown_ids
from conformance.traffic.exchange import Intent

_FUZZ_A_CREATE = 8


def answers_in(works: Iterable[Work]) -> list[Answer]:
    return [answer for work in works for answer in work.answers]


def leave_to_the_rules(seller: ItemsClient, answers: list[Answer], *rows: str) -> None:
    """A row whose condition never arose is not applicable only if every request that could raise it was answered."""
    if reason := seller.shortfall():
        examined = {row for answer in answers for row in answer.judgement.examined}
        with seller.checking(*(row for row in rows if row not in examined)):
            raise Blocked(reason)
    seller.leave_to_the_rules()


def expect_retrievable(seller: ItemsClient, works: Iterable[Work]) -> None:
    with together():
        for answer in (answer for work in works for answer in work.answers[1:]):
            answer.expect_status(200, f"A {seller.noun} that the Seller made cannot be retrieved by its id.")


def expect_the_work_to_be_retrievable(seller: ItemsClient) -> None:
    works = [work for work in seller.works() if work.id]
    expect_retrievable(seller, works)
    for work in works:
        seller.result_of(work)
    listed = [] if works else seller.existing()
    with together():
        for answer in listed:
            answer.expect_status(200, f"A listed {seller.noun} cannot be retrieved by its id.")
    if not (works or listed):
        raise Unexamined(seller.shortfall())


def expect_unknown_ids_to_get_404(seller: ItemsClient, row: str) -> None:
    ids = [work.id for work in seller.works() if work.id]
    ids = ids or [each.at("/id") for each in seller.existing() if each.succeeded and isinstance(each.at("/id"), str)]
    with seller.holding(row):
        expect_404_for_unknown_ids(seller, seller.ask_by_id, ids, "An unknown id did not get 404.")
    if not ids:
        raise Unexamined(seller.shortfall())


def expect_empty_lists_for_invented_values(seller: ItemsClient, row: str) -> None:
    seller.works()
    names = (RUN_ID, "projectId")
    answers = seller.send_all([Ask(seller.names.listing, query={name: seller.unknown_ids[0]}) for name in names])
    for name, answer in zip(names, answers, strict=True):
        with seller.holding(row):
            answer.expect_empty_list(f"An invented `{name}` did not get 200 and an empty list.")
    seller.leave_to_the_rules()


def sample_after_the_work(seller: ItemsClient, filters: Sequence[ListFilter]) -> tuple[Sample, list[JsonObject]]:
    """The list once our own work stands still, and the things that are known to be in it."""
    works = [work for work in seller.works() if work.id]
    answers = [next(each for each in reversed(work.answers) if each.succeeded) for work in works] or seller.existing()
    known = [each.json for each in answers if each.succeeded and isinstance(each.at("/id"), str)]
    # One that is still under way may be in any state by now.
    settled = [
        {name: value for name, value in each.items() if name != "state" or value not in seller.states.unfinished}
        for each in known
    ]
    return Sample(seller, seller.names.listing, filters), settled


def expect_listed(seller: ItemsClient, works: Iterable[Work]) -> None:
    """By its run id, which finds it however long the whole list is."""
    made = [work for work in works if work.id and work.first.exchange.intent is Intent.SCRIPTED]
    asks = [Ask(seller.names.listing, query={RUN_ID: work.sent[RUN_ID]}) for work in made]
    for work, answer in zip(made, seller.send_all(asks), strict=True):
        ids = [entry.get("id") for entry in answer.entries]
        if not answer.succeeded:
            answer.expect_status(200, f"A list by `{RUN_ID}` was refused.")
        elif work.id not in ids:
            message = f"A {seller.noun} that the Seller made is not found by its `{RUN_ID}`."
            raise answer.fail("", f"a list with {work.id}", ids, message)


def count_the_cases_pairs(seller: ItemsClient) -> None:
    seller.count_pairs(
        [
            seller.packer.row_of(kind, INSTANT if seller.is_instant(work.sent) else DEFERRABLE)
            for kind in seller.standard.cases
            for case in seller.data.cases(kind)[:1]
            for work in seller.works_of(case)
            if work.id
        ]
    )
    for kind in (kind for kind in seller.standard.cases if not seller.data.cases(kind)):
        seller.depth.wanted[f"A `{kind}` case: {seller.standard.cases[kind]}."] = None


def send_invalid_requests(seller: ItemsClient) -> None:
    """The gate lets none through that changes a product, and stops once a few have been accepted."""
    if not seller.packer.pairs:
        raise Unexamined
    fullest = seller.packer.ask(seller.packer.pairs[0], 0).body
    case = {name: value for name, value in fullest.items() if name not in seller.names.stamped}
    listing = seller.contract.operations[seller.names.listing]
    queries = [
        Ask(listing.key, query={name: "neither"})
        for name, parameter in listing.query.items()
        if parameter.shape.type != "string" or parameter.shape.constraints
    ]
    send_invalid(seller, [*queries, *broken_requests(seller, [case])])


def send_random_text(seller: ItemsClient) -> list[Work]:
    """Each create stays, so few are made, and each has random text in every slot. Queries cost nothing."""
    from hypothesis import strategies as st

    from conformance.fuzz.examples import examples, generating

    count, seed = seller.session.settings.fuzz, seller.session.settings.seed
    with generating():
        piece = st.text(min_size=1, max_size=20)
        kinds = st.sampled_from([str, *AWKWARD.values()])
        texts = examples(st.builds(lambda kind, text: kind(text), kinds, piece), count + 1, seed)[::-1]
    listing = seller.contract.operations[seller.names.listing]
    free = [name for name, each in listing.query.items() if each.shape.type == "string" and not each.shape.constraints]
    free = [name for name in free if name not in seller.session.target.parties]
    queries = [Ask(listing.key, query={free[turn % len(free)]: text[:200]}) for turn, text in enumerate(texts)]
    seller.try_all(queries, Intent.GENERATED)

    def words(turn: int, number: str) -> str:
        return f"{texts[(turn + int(number)) % len(texts)]}{number}"

    rows = seller.packer.pairs[: -(-count // _FUZZ_A_CREATE)]
    asks = [
        seller.packer.ask(seller.packer.fullest(row[ITEMS], INSTANT), turn, partial(words, turn))
        for turn, row in enumerate(rows)
    ]
    made = seller.once(
        "random", lambda: dict(zip(map(repr, asks), seller.create_all(asks, Intent.GENERATED), strict=True))
    )
    return list(made.values())
