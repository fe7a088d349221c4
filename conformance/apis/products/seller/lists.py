"""How the built-in Seller filters and pages a list."""

from dataclasses import dataclass
from datetime import UTC, datetime

from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit


@dataclass(frozen=True)
class Lister:
    paths: dict[str, str]
    """For each filter, the way to its attribute, such as `site/id`. A name that ends in `.gt` or `.lt` is a date's."""
    page_size: int

    def page(self, records: list[JsonObject], visit: Visit, quirks: set[str]) -> list[JsonObject]:
        """The records that the visit asks for. It gets the count headers."""
        filters = {name: visit.query[name] for name in self.paths if visit.query.get(name)}
        if "last-filter-ignored" in quirks and len(filters) > 1:
            filters.popitem()
        if "offset-drops-filters" in quirks and visit.query.get("offset", "0") != "0":
            filters = {}
        found = [each for each in records if all(self._fits(each, *pair, quirks) for pair in filters.items())]
        found = found[::-1] if "other-order" in quirks else found
        offset, limit = int(visit.query.get("offset", 0)), int(visit.query.get("limit", len(records)))
        if offset < 0 or limit < 0:
            raise RefusalError(400, "invalidQuery", "offset and limit must not be negative.")
        offset = max(offset - ("offset-from-one" in quirks), 0)
        offset -= offset % limit if limit and "offset-rounded-to-pages" in quirks else 0
        asked = found[offset:][: None if "limit-ignored" in quirks else limit]
        size = 2 if quirks & {"short-pages", "silent-cut", "silent-cut-with-a-filter"} else self.page_size
        if "refuses-long-lists" in quirks and len(asked) > size:
            raise RefusalError(422, "tooManyRecords", f"More than {size} records match. Narrow the list, or page it.")
        page = asked[:size]
        total = len(records if "total-ignores-filters" in quirks else found)
        visit.headers["X-Result-Count"] = str(len(page))
        is_silent = "silent-cut" in quirks or ("silent-cut-with-a-filter" in quirks and filters)
        if "throttled-only" in quirks:
            visit.headers["X-Pagination-Throttled"] = str(offset + len(page) < total).lower()
        elif not (is_silent and len(page) < len(asked)):
            visit.headers["X-Total-Count"] = str(total)
            visit.headers |= {"X-Pagination-Throttled": "true"} if len(page) < len(asked) else {}
        return page

    def _fits(self, record: JsonObject, name: str, wanted: str, quirks: set[str]) -> bool:
        values = _values(record, self.paths[name].split("/"))
        if not name.endswith((".gt", ".lt")):
            return (
                any(each.startswith(wanted) for each in values) if "matches-by-prefix" in quirks else wanted in values
            )
        bound, is_lower = _instant(wanted), name.endswith(".gt")
        if "upper-bound-ignored" in quirks and not is_lower:
            return True
        if not values:
            return "undated-always-listed" in quirks
        return _instant(values[0]) > bound if is_lower else _instant(values[0]) < bound


def _values(node: Json, path: list[str]) -> list[str]:
    if isinstance(node, list):
        return [value for item in node for value in _values(item, path)]
    if not path:
        return [node] if isinstance(node, str) else []
    return _values(node.get(path[0]), path[1:]) if isinstance(node, dict) else []


def _instant(text: str) -> datetime:
    try:
        instant = datetime.fromisoformat(text.upper())
    except ValueError:
        raise RefusalError(400, "invalidQuery", "A date is out of range.") from None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
