"""The checks that the scenarios of Qualification and Quote share."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import cycle

from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.listing import listing_of
from conformance.apis.products.names import RUN_ID
from conformance.apis.products.packing import DEFERRABLE, INSTANT, ITEMS
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Unexamined, together
from conformance.contract.model import Shape
from conformance.fuzz.invalid import broken_requests, send_invalid
from conformance.fuzz.texts import AWKWARD
from conformance.jsondata import JsonObject
from conformance.probing.lists.filters import ListFilter
from conformance.probing.lists.sample import Sample
from conformance.probing.own_data import expect_404_for_unknown_ids
from conformance.traffic.exchange import Intent

_FUZZ_EXAMPLES_PER_CREATE = 8
_LONGEST_RANDOM_TEXT = 20
_LONGEST_FILTER_VALUE = 200


def answers_in(works: Iterable[Work]) -> list[Answer]:
    return [answer for work in works for answer in work.answers]


def leave_to_the_rules(seller: ItemsClient, answers: list[Answer], *rows: str) -> None:
    """End a scenario whose `rows` the rules judge on `answers`.

    If a create went unanswered, a row that no rule examined is untested: its condition might have arisen there.
    """
    if reason := seller.why_unanswered():
        with seller.checking(*unexamined_rows(rows, answers)):
            raise Blocked(reason)
    seller.leave_to_the_rules()


def unexamined_rows(rows: Iterable[str], answers: Iterable[Answer]) -> list[str]:
    """Those of `rows` that no rule examined on any of the answers."""
    examined = {row for answer in answers for row in answer.judgement.examined}
    return [row for row in rows if row not in examined]


# Creates


def expect_created(seller: ItemsClient, work: Work, kind: str) -> None:
    """The Seller accepted the create for a case of this kind."""
    answer = work.first
    if answer.exchange.answer is None:
        raise Blocked(f"A create got no answer: {answer.exchange.failure}.")
    if not answer.succeeded:
        mode = "an instant answer was asked for" if seller.is_instant(work.sent) else "it could be deferred"
        raise answer.fail("", 201, answer.status, f"A `{kind}` case was refused when {mode}.", "status")


def require_every_answer(seller: ItemsClient, row: str) -> None:
    """Keep `row` from passing unless the target has a `match` case, and every create that it needs was answered."""
    reason = seller.why_unanswered()
    if not reason and not seller.data.match:
        reason = "It needs a `match` case too."
    if reason:
        with seller.checking(row):
            raise Blocked(reason)


# Retrieval


def expect_retrievable(seller: ItemsClient, works: Iterable[Work]) -> None:
    """Every retrieval that followed a create got 200."""
    with together():
        for work in works:
            for retrieval in work.answers[1:]:
                retrieval.expect_status(200, f"A {seller.noun} that the Seller made cannot be retrieved by its id.")


def expect_the_work_to_be_retrievable(seller: ItemsClient) -> None:
    """What the run created can be retrieved up to its final state. If it created nothing, what is listed can be."""
    works = [work for work in seller.works() if work.id]
    if works:
        expect_retrievable(seller, works)
        for work in works:
            seller.result_of(work)
        return
    retrievals = seller.existing()
    if not retrievals:
        raise Unexamined(seller.why_unanswered())
    with together():
        for retrieval in retrievals:
            retrieval.expect_status(200, f"A listed {seller.noun} cannot be retrieved by its id.")


def expect_unknown_ids_to_get_404(seller: ItemsClient, row: str) -> None:
    """`row` passes only if some id is known to exist: a Seller that has no such path answers 404 too."""
    known_ids = [work.id for work in seller.works() if work.id]
    if not known_ids:
        known_ids = [answer.at("/id") for answer in seller.existing() if _has_an_id(answer)]
    with seller.holding(row):
        expect_404_for_unknown_ids(seller, seller.ask_by_id, known_ids, "An unknown id did not get 404.")
    if not known_ids:
        raise Unexamined(seller.why_unanswered())


def _has_an_id(answer: Answer) -> bool:
    return answer.succeeded and isinstance(answer.at("/id"), str)


# Lists


def expect_empty_lists_for_invented_values(seller: ItemsClient, row: str) -> None:
    seller.works()  # So that the whole list is not empty.
    filters = (RUN_ID, "projectId")
    asks = [Ask(seller.names.listing, query={name: seller.unknown_ids[0]}) for name in filters]
    for name, answer in zip(filters, seller.send_all(asks), strict=True):
        with seller.holding(row):
            answer.expect_empty_list(f"An invented `{name}` did not get 200 and an empty list.")
    seller.leave_to_the_rules()


def sample_after_the_work(seller: ItemsClient, filters: Sequence[ListFilter]) -> tuple[Sample, list[JsonObject]]:
    """A sample of the list, taken once the run's own creates have ended, and the things that must be in the list."""
    answers = [work.last_success for work in seller.works() if work.id]
    if not answers:
        answers = seller.existing()
    known = []
    for answer in answers:
        if not _has_an_id(answer):
            continue
        resource = dict(answer.json)
        if seller.is_pending(answer):
            del resource["state"]  # It may be in any state by now.
        known.append(resource)
    return Sample(listing_of(seller, seller.names.listing, filters)), known


def expect_listed(seller: ItemsClient, works: Iterable[Work]) -> None:
    """Each case that the run created is listed. A filter on its run id finds it however long the whole list is."""
    created = [work for work in works if work.id and work.first.exchange.intent is Intent.SCRIPTED]
    asks = [Ask(seller.names.listing, query={RUN_ID: work.sent[RUN_ID]}) for work in created]
    for work, answer in zip(created, seller.send_all(asks), strict=True):
        listed_ids = [entry.get("id") for entry in answer.entries]
        if not answer.succeeded:
            answer.expect_status(200, f"A list by `{RUN_ID}` was refused.")
        elif work.id not in listed_ids:
            message = f"A {seller.noun} that the Seller made is not found by its `{RUN_ID}`."
            raise answer.fail("", f"a list with {work.id}", listed_ids, message)


# Generated requests


def count_the_cases_pairs(seller: ItemsClient) -> None:
    """Enter in the report's depth the pairs that the target's own cases cover, and the kinds of case that it lacks."""
    rows = []
    for kind, description in seller.standard.cases.items():
        cases = seller.data.cases(kind)
        if not cases:
            seller.depth.wanted[f"A `{kind}` case: {description}."] = None
            continue
        for work in seller.works_of(cases[0]):
            if work.id:
                mode = INSTANT if seller.is_instant(work.sent) else DEFERRABLE
                rows.append(seller.packer.row_of(kind, mode))
    seller.count_pairs(rows)


def send_invalid_requests(seller: ItemsClient) -> None:
    """Send invalid filters and invalid creates.

    The gate holds back any create that changes a product, and all of them once the Seller has accepted a few.
    """
    if not seller.packer.pairs:
        raise Unexamined
    fullest = seller.packer.ask(seller.packer.pairs[0], 0).body
    case = {name: value for name, value in fullest.items() if name not in seller.names.stamped}
    listing = seller.contract.operations[seller.names.listing]
    queries = [
        Ask(listing.key, query={name: "neither"})
        for name, parameter in listing.query.items()
        if not _is_free_text(parameter.shape)
    ]
    send_invalid(seller, [*queries, *broken_requests(seller, [case])])


def send_random_text(seller: ItemsClient) -> list[Work]:
    """Send random text in the list's filters and in creates, and return what was created.

    A query costs the Seller nothing, so each text gets one. A create stays, so a few have text in every slot.
    """
    texts = _random_texts(seller.session.settings.fuzz + 1, seller.session.settings.seed)
    seller.try_all(_queries_with(seller, texts), Intent.GENERATED)
    creates = _creates_with(seller, texts)
    works = seller.once("random", lambda: seller.create_by_key(creates, Intent.GENERATED))
    return list(works.values())


def _is_free_text(shape: Shape) -> bool:
    return shape.type == "string" and not shape.constraints


def _random_texts(count: int, seed: int) -> list[str]:
    # Hypothesis is slow to import, and a run with `--fuzz 0` never needs it.
    from hypothesis import strategies as st

    from conformance.fuzz.examples import examples, generating

    with generating():
        plain_texts = st.text(min_size=1, max_size=_LONGEST_RANDOM_TEXT)
        disguises = st.sampled_from([str, *AWKWARD.values()])
        texts = examples(st.builds(lambda disguise, text: disguise(text), disguises, plain_texts), count, seed)
    return texts[::-1]  # Hypothesis gives its simplest examples first.


def _queries_with(seller: ItemsClient, texts: list[str]) -> list[Ask]:
    """One list query for each text, going round the filters that take any text."""
    listing = seller.contract.operations[seller.names.listing]
    filters = [
        name
        for name, parameter in listing.query.items()
        if _is_free_text(parameter.shape) and name not in seller.session.target.parties
    ]
    return [
        Ask(listing.key, query={name: text[:_LONGEST_FILTER_VALUE]})
        for name, text in zip(cycle(filters), texts, strict=False)
    ]


def _creates_with(seller: ItemsClient, texts: list[str]) -> list[Ask]:
    def text_for_slot(position: int, slot_number: str) -> str:
        text = texts[(position + int(slot_number)) % len(texts)]
        return f"{text}{slot_number}"

    count = math.ceil(seller.session.settings.fuzz / _FUZZ_EXAMPLES_PER_CREATE)
    asks = []
    for position, row in enumerate(seller.packer.pairs[:count]):
        fullest = seller.packer.fullest(row[ITEMS], INSTANT)
        asks.append(seller.packer.ask(fullest, position, partial(text_for_slot, position)))
    return asks
