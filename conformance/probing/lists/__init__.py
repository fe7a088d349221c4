"""Probing a list: its filters, its pages and its count headers, by setting the Seller's answers against each other.

An API declares its list as a `listing.Listing` with some `filters`, and a scenario hands that to `checks`. There:

- `reading` asks for `pages`, and `sample` gathers entries from all over the list;
- `queries` makes queries of those entries' values;
- `filtering` and `paging` judge what comes back.

A list may be long, paged unasked, refused as too long, or changing meanwhile. So it is measured and not read whole,
and a suspicion is put to the Seller again before it is reported. Rules share `filters` and `answers`.
"""

from conformance.aliases import keep

keep(__name__)
