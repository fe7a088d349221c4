"""What a scenario calls. Breaches go to the rows that share `well_formed_page`, and silent cuts to `cut_pages`."""

from collections.abc import Sequence

from conformance.apis.products.lists.filtering import Filtering
from conformance.apis.products.lists.filters import Exact, Query
from conformance.apis.products.lists.paging import Paging, rows_of
from conformance.apis.products.lists.queries import Queries
from conformance.apis.products.lists.reading import Wanted, key_of
from conformance.apis.products.lists.sample import Sample
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject

_MAX_KNOWN = 200


def check_filters(sample: Sample, resources: Sequence[JsonObject] = ()) -> None:
    """`resources` were created or retrieved: they must be listed, and they have what a list entry may not show."""
    models = {key_of(each): each | sample.entries.get(key_of(each), {}) for each in resources if each.get("id")}
    known = dict(list(sample.entries.items())[:: len(sample.entries) // _MAX_KNOWN + 1]) | models
    reader, paging = sample.reader, Paging(sample.reader)
    filtering = Filtering(sample, paging, dict(known))
    for page in sample.first_pages:
        filtering.check(page)
    if not known:
        raise Unexamined("No list has an entry, so no filter could be tried.")

    def is_wide(query: Query) -> bool:
        return len(filtering.due(query)) > len(known) / 10

    queries = Queries(sample.filters, list((models or known).values()))
    wanted = [*(Wanted(each, 2, 1) for each in queries.singles()), *queries.every_pair(sample.client)]
    planned = [*(each.filters for each in wanted), *queries.finding(), *queries.missing()]
    distinct = {repr(each): each for each in planned}
    firsts = dict(zip(distinct, reader.first_pages(list(distinct.values()), is_wide), strict=True))
    for page in firsts.values():
        filtering.check(page)
    paged = [each for each in wanted if any(each[1:]) and firsts[repr(each.filters)].is_list]
    for page in reader.get_all([each for each in paged if each.limit or not firsts[repr(each.filters)].is_full]):
        paging.glance(firsts[repr(page.filters)], page)
    for each in sample.enumerated:
        _check_that_parts_add_up(sample, each)


def _check_that_parts_add_up(sample: Sample, by: Exact) -> None:
    """In a list too long to read, only the totals show entries that are left out unless they are asked for."""
    client, queries = sample.client, [{}, *({by.name: value} for value in by.choices)]
    rows, record = rows_of(client, "well_formed_page"), client.session.record
    if not sample.far_pages or any(each.row in rows for each in (*record.failures, *record.rule_failures)):
        return
    whole, *parts = totals = [each.total for each in sample.reader.first_pages(queries)]
    if whole is None or (added := sum(filter(None, parts))) <= whole:
        return
    with sample.reader.afresh():
        again = sample.reader.first_pages(queries)
    if [each.total for each in again] == totals:
        message = f"The lists by `{by.name}` together count more entries than the list with no filter."
        client.hold([again[0].answer.fail("X-Total-Count", added, whole, message, "header")], *rows)


def check_pages(sample: Sample) -> None:
    """Of the whole list, and of the longest and the shortest filtered one that has pages to compare."""
    client, paging = sample.client, Paging(sample.reader)
    filtered = [each for each in sample.first_pages if each.filters and each.size]
    filtered.sort(key=lambda each: (each.size > 1, -(each.total or each.size)), reverse=True)
    longest = sorted(filtered, key=lambda each: each.total or each.size)[-1:]
    pages = [each for each in (sample.whole, *longest, *filtered[:1]) if each.size]
    if not pages:
        raise Unexamined("No list has an entry, so there is no page to compare.")
    for page in dict.fromkeys(pages):
        paging.check(page.filters)
    # The rule passes these rows on any page that says there is more. This is for when none did.
    with client.checking(*rows_of(client, "cut_pages")):
        if paging.is_in_doubt or not paging.is_measured:
            raise Unexamined("The end of a list could not be found, so a page that was cut short would not show.")
        raise NotApplicable("The Seller cut no page short.")
