"""Mplify 122.1, use case 4: `limit` and `offset`."""

import pytest

from conformance.apis.lso.rules.paging import whole_number
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.site_v8.client import SiteV8Client
from conformance.jsondata import Json, JsonObject
from conformance.plugin import requirement

MAX_PAGES = 12


def _ids(page: PlaceAnswer) -> list[Json]:
    return [site.get("id") for site in page.sites]


def _walk(seller: SiteV8Client, case: JsonObject, limit: int, known: int) -> tuple[list[PlaceAnswer], bool]:
    """The pages from the start, and whether they reach the end. A short page is not the end: only an empty one is."""
    pages: list[PlaceAnswer] = []
    seen: list[Json] = []
    while len(pages) < MAX_PAGES:
        page = seller.search(case, limit=str(limit), offset=str(len(seen)))
        # The guide does not say how to answer an offset past the last site.
        if len(seen) >= known and 400 <= page.status < 500:
            return pages, True
        page.expect_status(200, "A request for a page was refused.")
        for index, site_id in enumerate(_ids(page)):
            page.expect(
                site_id not in seen or site_id is None,
                f"/{index}/id",
                "a site that no earlier page had",
                "Pages overlap.",
            )
        pages.append(page)
        seen += _ids(page)
        if not page.sites:
            return pages, True
    return pages, False


@requirement("mplify122.1", "UC4")
@pytest.mark.parametrize("limit", [1, 2])
def test_pages_neither_overlap_nor_lose_a_site(seller: SiteV8Client, match: JsonObject, limit: int) -> None:
    whole = seller.search(match)
    known = len(seller.sites_of(match))
    pages, is_complete = _walk(seller, match, max(limit, known // (MAX_PAGES - 2) + limit - 1), known)
    paged = [site_id for page in pages for site_id in _ids(page)]
    if is_complete and (lost := [site_id for site_id in _ids(whole) if site_id not in paged]):
        raise pages[-1].fail(
            "", f"the site {lost[0]} on some page", f"{len(paged)} sites without it", "Paging loses a site."
        )
    reached = 0
    for page in pages:
        reached += len(page.sites)
        _expect_true_headers(page, reached, len(paged), is_complete)
    _expect_true_headers(whole, known, len(paged), is_complete)


def _expect_true_headers(page: PlaceAnswer, reached: int, total: int, is_complete: bool) -> None:
    claimed = whole_number(page.header("X-Total-Count"))
    if claimed is not None and (claimed != total if is_complete else claimed < total):
        raise page.fail(
            "X-Total-Count", total, claimed, "The total is not the number of sites that the pages hold.", "header"
        )
    throttled = (page.header("X-Pagination-Throttled") or "").strip().lower() == "true"
    if throttled and is_complete and reached >= total:
        raise page.fail(
            "X-Pagination-Throttled",
            "absent, or false",
            "true",
            "The header promises sites that do not come.",
            "header",
        )


@requirement("mplify122.1", "UC4")
def test_limit_and_offset_work_alone(seller: SiteV8Client, match: JsonObject) -> None:
    seller.sites_of(match)
    first = seller.search(match, limit="1")
    first.expect(len(first.sites) == 1, "", "one site", "`limit` alone does not give that many sites.")
    rest = seller.search(match, offset="1")
    rest.expect(first.sites[0] not in rest.sites, "", "a list without the first site", "`offset` alone skips nothing.")
