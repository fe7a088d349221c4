"""What the standards of Qualification, Quote and Inventory all promise of their lists."""

from collections.abc import Sequence

from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.probing.lists.filters import ListFilter
from conformance.probing.lists.listing import Listing, rows_of

_MOST_PAGES = 4
"""These lists can be very long, so few pages are read in search of one entry."""


def listing_of(client: ApiClient, operation: str, filters: Sequence[ListFilter]) -> Listing:
    """The list that `operation` gives. Its rows are those that share the rules on pages in the catalogue."""
    return Listing(
        client,
        lambda query, paging: Ask(operation, query=query | paging),
        filters,
        has_pages=True,
        promises_paging=True,
        promises_and=True,
        promises_every_entry=True,
        promises_ids=True,
        most_pages=_MOST_PAGES,
        rows=rows_of(client, "well_formed_page"),
        cut_rows=rows_of(client, "cut_pages"),
        empty_result_rows=rows_of(client, "nothing_found_is_no_error"),
    )
