"""What an API declares of its list: how to ask for it, its filters, and what its standard promises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from conformance.aliases import keep
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Breach
from conformance.probing.lists.filters import ListFilter, Query

MAX_PAGES = 12


@dataclass
class Listing:
    """One list, and what its standard promises of it. What is not promised fails no row.

    Every list promises that an entry's own values find it, and that its count headers are true.

        Listing(client, lambda filters, paging: client.ask_for(filters | paging), [by_attribute("author")], rows=["L2"])
    """

    client: ApiClient
    ask: Callable[[Query, dict[str, str]], Ask]
    """Makes the request for some filters and some paging (`limit` and `offset`)."""
    filters: Sequence[ListFilter]
    scope: str = ""
    """Tells this list from the API's others, when pairs are counted."""
    has_pages: bool = False
    """`limit` and `offset` may be sent."""
    promises_paging: bool = False
    """`limit` and `offset` must work."""
    promises_and: bool = False
    """A second filter only ever narrows the first. Otherwise a breach of that is an advisory."""
    is_live: bool = False
    """The run itself changes the list, so no earlier answer is reused."""
    most_pages: int = MAX_PAGES
    """How many pages of one list may be read in search of an entry."""
    promises_every_entry: bool = False
    """No entry is kept back until a filter asks for it."""
    promises_ids: bool = False
    """An entry keeps its id, and can be retrieved by it. Otherwise a Seller may mint ids anew for each answer."""
    rows: Sequence[str] = ()
    """The rows that a breach fails."""
    cut_rows: Sequence[str] = ()
    """The rows that fail when a page is cut short and no header says so. Without any, a Seller may do that."""
    empty_result_rows: Sequence[str] = ()
    """The rows that fail when a query that should find nothing makes the Seller fail. By default `rows`."""

    @property
    def can_be_huge(self) -> bool:
        """Whether to ask with a `limit` first: the list holds all that a Seller has, and is not a search for a few."""
        return self.promises_paging and self.promises_every_entry

    def report(self, breach: Breach, rows: Sequence[str] = ()) -> None:
        """Fail `rows`, or else the list's own. The scenario goes on."""
        self.client.hold([breach], *(rows or self.rows))


def rows_of(client: ApiClient, shared_rule: str) -> list[str]:
    """The rows that share a rule, in the numbers that scenarios are written in."""
    return [row.same_as or row.id for row in client.standard.sharing(shared_rule)]


keep(__name__)
