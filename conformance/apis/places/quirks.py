"""The edits that Address quirks share."""

from collections.abc import Callable

from conformance.jsondata import value_at, walk
from conformance.seller.api import Visit
from conformance.seller.quirks.table import Edit


def repeat_best_match(visit: Visit) -> None:
    """List the best match as an alternate too."""
    if best := visit.body.get("bestMatchGeographicAddress"):
        visit.body["alternateGeographicAddress"].append(best)


def echo_text(function: Callable[[str], str], only: str = "") -> Edit:
    """Alter the text of the echoed address: all of it, or one attribute's."""

    def edit(visit: Visit) -> None:
        for _, node in walk(value_at(visit.body, "/submittedGeographicAddress")):
            if not isinstance(node, dict):
                continue
            for name, value in node.items():
                if isinstance(value, str) and name != "@type" and only in ("", name):
                    node[name] = function(value)

    return edit
