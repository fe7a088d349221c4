"""The checks of a list that a scenario calls. Their breaches fail the rows that the `Listing` names."""

from collections.abc import Sequence

from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import Json, JsonObject
from conformance.probing.lists.filtering import Filtering
from conformance.probing.lists.filters import ListFilter, Query
from conformance.probing.lists.listing import Listing
from conformance.probing.lists.pages import Page, Wanted, key_of, query_key
from conformance.probing.lists.paging import Paging
from conformance.probing.lists.queries import Queries
from conformance.probing.lists.sample import Sample
from conformance.traffic.exchange import Intent

_NONSENSE = "zq0xv9jk7"
_MAX_KNOWN = 200
_WIDE_SHARE = 0.1
"""A query that more of the known entries fit may have a long answer."""


def check_list(listing: Listing, resources: Sequence[JsonObject] = (), *, in_depth: bool = True) -> None:
    """Check a list's filters, and the pages of the whole list. The arguments are those of `check_filters`."""
    sample = Sample(listing)
    whole = sample.whole
    if whole.is_refused:
        # When the plain request fails, no filter or page is to blame.
        if resources or whole.answer.status >= 500:
            message = "The list with no filter was refused."
            listing.report(whole.answer.fail("", 200, whole.answer.status, message, "status"))
        return
    if resources or whole.entries:
        check_filters(sample, resources, in_depth=in_depth)
    if listing.promises_paging or whole.says_more:
        Paging(sample.reader).check({})


def check_filters(sample: Sample, resources: Sequence[JsonObject] = (), *, in_depth: bool = True) -> None:
    """Check that filters find what fits and nothing else: each alone and, `in_depth`, together and with paging.

    `resources` were created or retrieved. They must be listed, and they have what a list entry may not show.
    """
    listing = sample.listing
    models = _models(sample, resources)
    known = _listed_entries(sample, has_models=bool(models)) | models
    paging = Paging(sample.reader)
    filtering = Filtering(sample, paging, dict(known))
    sampled_pages = sample.first_pages if in_depth else [sample.whole]
    for page in sampled_pages:
        filtering.check(page)
    if not known:
        raise Unexamined("No list has an entry, so no filter could be tried.")

    queries = Queries(listing.filters, list((models or known).values()))
    planned = queries.singles()
    pairs = []
    if in_depth:
        pairs = queries.every_pair(listing.client, listing.scope, with_paging=listing.promises_paging)
        planned += [*(wanted.filters for wanted in pairs), *queries.finding(), *queries.missing()]

    def is_wide(query: Query) -> bool:
        return len(filtering.due(query)) > len(known) * _WIDE_SHARE

    distinct = list({query_key(query): query for query in planned}.values())
    first_pages = sample.reader.first_pages(distinct, is_wide)
    # Filters alone come first: what they do together is judged by what each does alone.
    for page in sorted(first_pages, key=lambda page: len(page.filters) > 1):
        filtering.check(page)
    if not in_depth:
        return
    if listing.promises_paging:
        _check_filtered_pages(sample, paging, first_pages, queries.singles(), pairs)
    if listing.promises_every_entry:
        for list_filter in sample.enumerated:
            _check_that_totals_add_up(sample, list_filter)
    _advise_on_nonsense(listing, queries.singles())


def check_pages(sample: Sample) -> None:
    """Check the pages of three lists, and settle the listing's `cut_rows`.

    They are the whole list, the longest filtered one, and the shortest that has pages to compare.
    """
    filtered = [page for page in sample.first_pages if page.filters and page.size]
    pages = [sample.whole] if sample.whole.size else []
    if filtered:
        with_several = [page for page in filtered if page.size > 1]
        pages += [max(filtered, key=_length), min(with_several or filtered, key=_length)]
    if not pages:
        raise Unexamined("No list has an entry, so there is no page to compare.")
    paging = Paging(sample.reader)
    for page in dict.fromkeys(pages):
        paging.check(page.filters)
    # A rule passes these rows on any page that says there is more. This is for when none did.
    with sample.client.checking(*sample.listing.cut_rows):
        if paging.is_in_doubt or not paging.is_measured:
            raise Unexamined("The end of a list could not be found, so a page that was cut short would not show.")
        raise NotApplicable("The Seller cut no page short.")


def _length(first: Page) -> int:
    return first.total or first.size


def _models(sample: Sample, resources: Sequence[JsonObject]) -> dict[str, JsonObject]:
    """The resources by their id. Where every entry is listed, the list's later word on each one counts."""
    listed = sample.entries if sample.listing.promises_every_entry else {}
    with_id = {key_of(resource): resource for resource in resources if resource.get("id")}
    return {key: resource | listed.get(key, {}) for key, resource in with_id.items()}


def _listed_entries(sample: Sample, *, has_models: bool) -> dict[str, JsonObject]:
    """A spread of the Seller's own entries, which every filter that they fit must find."""
    if sample.listing.promises_every_entry:
        entries = sample.entries
    elif has_models:
        return {}
    else:
        # What only a filter brings to light need not be in other lists.
        entries = {key_of(entry): entry for page in (sample.whole, *sample.far_pages) for entry in page.entries}
    step = len(entries) // _MAX_KNOWN + 1
    return dict(list(entries.items())[::step])


def _check_filtered_pages(
    sample: Sample, paging: Paging, first_pages: list[Page], singles: list[Query], pairs: list[Wanted]
) -> None:
    """Send filters with paging, and set each page against the first page with the same filters."""
    first_page_of = {query_key(page.filters): page for page in first_pages}
    to_send = []
    for query in singles:
        first = first_page_of[query_key(query)]
        if first.size > 1 or first.says_more:
            to_send.append(Wanted(query, limit=2, offset=1))
    for wanted in pairs:
        first = first_page_of[query_key(wanted.filters)]
        may_be_huge = not wanted.limit and (first.is_full or sample.reader.may_be_huge(first))
        if wanted.is_paged and first.is_list and not may_be_huge:
            to_send.append(wanted)
    for page in sample.reader.get_all(to_send):
        paging.check_if_contradicted(first_page_of[query_key(page.filters)], page)


def _check_that_totals_add_up(sample: Sample, list_filter: ListFilter) -> None:
    """In a list too long to read, only the totals show entries that are left out unless they are asked for."""
    record = sample.client.session.record
    has_failed = any(failure.row in sample.listing.rows for failure in (*record.failures, *record.rule_failures))
    if not sample.far_pages or has_failed:
        return
    queries = [{}, *({list_filter.name: value} for value in list_filter.enumeration)]
    totals = [page.total for page in sample.reader.first_pages(queries)]
    whole_total, *part_totals = totals
    sum_of_parts = sum(total or 0 for total in part_totals)
    if whole_total is None or sum_of_parts <= whole_total:
        return
    with sample.reader.afresh():
        again = sample.reader.first_pages(queries)
    if [page.total for page in again] == totals:
        message = f"The lists by `{list_filter.name}` together count more entries than the list with no filter."
        sample.listing.report(again[0].answer.fail("X-Total-Count", sum_of_parts, whole_total, message, "header"))


def _advise_on_nonsense(listing: Listing, singles: list[Query]) -> None:
    """A free-text filter that is ignored shows only when nonsense still finds entries. Each is tried once in a run."""
    client = listing.client
    values = {name: value for query in singles for name, value in query.items()}
    names = [list_filter.name for list_filter in listing.filters if list_filter.is_free_text]
    if not names:
        return
    with client.session.store(f"nonsense-{client.standard.id}") as tried:
        names = [name for name in names if name in values and name not in tried]
        tried.update(dict.fromkeys(names))
    asks = [listing.ask({name: _nonsense_like(values[name])}, {}) for name in names]
    for name, answer in zip(names, client.try_all(asks, Intent.GENERATED), strict=True):
        if answer and answer.entries:
            message = f"The filter `{name}` seems to be ignored: nonsense in it still finds entries."
            client.advise(answer.fail("", [], answer.json, message))


def _nonsense_like(value: Json) -> Json:
    if isinstance(value, list):
        return [_nonsense_like(item) for item in value]
    if isinstance(value, dict):
        return {name: _nonsense_like(child) for name, child in value.items()}
    return _NONSENSE
