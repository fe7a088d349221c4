"""How the built-in Seller filters and pages a list."""

from dataclasses import dataclass
from datetime import UTC, datetime

from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit

_SHORT_PAGE_SIZE = 2
_SHORT_PAGE_QUIRKS = {"short-pages", "silent-cut", "silent-cut-with-a-filter"}


@dataclass(frozen=True)
class Lister:
    """The filters and the page size of one list operation, and the quirks that can be planted in it."""

    paths: dict[str, str]
    """For each filter, the way to its attribute, such as `site/id`. A name that ends in `.gt` or `.lt` is a date's."""
    page_size: int

    def page(self, records: list[JsonObject], visit: Visit, quirks: set[str]) -> list[JsonObject]:
        """The page of records that the visit asks for. This also sets the visit's count headers."""
        filters = self._filters(visit, quirks)
        matches = [record for record in records if self._fits_all(record, filters, quirks)]
        if "other-order" in quirks:
            matches.reverse()

        offset, limit = _offset_and_limit(visit, quirks, default_limit=len(records))
        asked_for = matches[offset:] if "limit-ignored" in quirks else matches[offset : offset + limit]
        page_size = _SHORT_PAGE_SIZE if quirks & _SHORT_PAGE_QUIRKS else self.page_size
        is_cut = len(asked_for) > page_size
        if is_cut and "refuses-long-lists" in quirks:
            reason = f"More than {page_size} records match. Narrow the list, or page it."
            raise RefusalError(422, "tooManyRecords", reason)
        page = asked_for[:page_size]

        total = len(records) if "total-ignores-filters" in quirks else len(matches)
        hides_a_cut = "silent-cut" in quirks or ("silent-cut-with-a-filter" in quirks and bool(filters))
        visit.headers["X-Result-Count"] = str(len(page))
        if "throttled-only" in quirks:
            visit.headers["X-Pagination-Throttled"] = "true" if offset + len(page) < total else "false"
        elif not is_cut:
            visit.headers["X-Total-Count"] = str(total)
        elif not hides_a_cut:
            visit.headers["X-Total-Count"] = str(total)
            visit.headers["X-Pagination-Throttled"] = "true"
        return page

    def _filters(self, visit: Visit, quirks: set[str]) -> dict[str, str]:
        if "offset-drops-filters" in quirks and visit.query.get("offset", "0") != "0":
            return {}
        filters = {name: visit.query[name] for name in self.paths if visit.query.get(name)}
        if "last-filter-ignored" in quirks and len(filters) > 1:
            filters.popitem()
        return filters

    def _fits_all(self, record: JsonObject, filters: dict[str, str], quirks: set[str]) -> bool:
        return all(self._fits(record, name, wanted, quirks) for name, wanted in filters.items())

    def _fits(self, record: JsonObject, name: str, wanted: str, quirks: set[str]) -> bool:
        values = _texts_at(record, self.paths[name].split("/"))
        if name.endswith((".gt", ".lt")):
            return _is_within(values, _instant(wanted), quirks, is_lower_bound=name.endswith(".gt"))
        if "matches-by-prefix" in quirks:
            return any(value.startswith(wanted) for value in values)
        return wanted in values


def _offset_and_limit(visit: Visit, quirks: set[str], default_limit: int) -> tuple[int, int]:
    offset = int(visit.query.get("offset", 0))
    limit = int(visit.query.get("limit", default_limit))
    if offset < 0 or limit < 0:
        raise RefusalError(400, "invalidQuery", "offset and limit must not be negative.")
    if "offset-from-one" in quirks and offset > 0:
        offset -= 1
    if "offset-rounded-to-pages" in quirks and limit > 0:
        offset -= offset % limit
    return offset, limit


def _is_within(dates: list[str], bound: datetime, quirks: set[str], *, is_lower_bound: bool) -> bool:
    """Whether a record's date, of which it has one or none, is on the right side of a bound."""
    if "upper-bound-ignored" in quirks and not is_lower_bound:
        return True
    if not dates:
        return "undated-always-listed" in quirks
    date = _instant(dates[0])
    return date > bound if is_lower_bound else date < bound


def _texts_at(node: Json, path: list[str]) -> list[str]:
    """The texts at the end of a path of names. A list on the way gives those of all its entries."""
    if isinstance(node, list):
        return [text for entry in node for text in _texts_at(entry, path)]
    if not path:
        return [node] if isinstance(node, str) else []
    if isinstance(node, dict):
        return _texts_at(node.get(path[0]), path[1:])
    return []


def _instant(text: str) -> datetime:
    try:
        instant = datetime.fromisoformat(text.upper())
    except ValueError:
        raise RefusalError(400, "invalidQuery", "A date is out of range.") from None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
