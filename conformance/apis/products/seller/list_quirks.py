"""The quirks of a list that a `Lister` serves."""

from conformance.apis.lso.quirks import count_only_the_page, is_past_the_end
from conformance.seller.quirks.table import Table, error, header, when


def add_list_quirks(table: Table, operation: str, *, use_case: str, cut: str) -> None:
    """They show in a list of three entries or more. `use_case` is the list's row, and `cut` the row on cut pages."""
    fault, variation = table.fault, table.variation
    listed = f"^{operation} 200"
    fault("last-filter-ignored", use_case, "Of several filters, the last has no effect.")
    fault("offset-drops-filters", use_case, "Beyond the first page, filters have no effect.")
    fault("matches-by-prefix", use_case, "A filter finds every value that starts like its own.")
    fault("upper-bound-ignored", use_case, "The .lt filters have no effect.")
    fault("limit-ignored", use_case, "limit has no effect.")
    fault("offset-from-one", use_case, "offset counts from 1.")
    fault("offset-rounded-to-pages", use_case, "offset is rounded down to a multiple of limit.")
    fault("total-ignores-filters", use_case, "X-Total-Count counts the entries before they are filtered.")
    fault(
        "total-is-page-size",
        use_case,
        "X-Total-Count counts only the page.",
        count_only_the_page,
        listed,
    )
    throttled = header("X-Pagination-Throttled", "true")
    fault("always-throttled", use_case, "X-Pagination-Throttled is true on the last page too.", throttled, listed)
    fault("silent-cut", cut, "A page is cut after two entries, and no header says so.")
    fault("silent-cut-with-a-filter", cut, "Only a list with no filter says that it was cut.")
    variation("short-pages", "A page holds two entries, whatever the limit.")
    variation("throttled-only", "X-Pagination-Throttled alone says that more follows.")
    variation("refuses-long-lists", "A page that would be too long gets 422.")
    variation("other-order", "Lists come in the reverse order.")
    variation("undated-always-listed", "An entry without a date passes every filter on it.")
    past_the_end = when(is_past_the_end, error(400, "invalidQuery"))
    variation("past-the-end-400", "An offset past the last entry gets 400.", past_the_end, listed)
