"""Released ways to compare an echo, over `conformance.echo`."""

from collections.abc import Iterator

from conformance.echo import ANY_ADDITION, differences
from conformance.jsondata import Json


def lost(sent: Json, received: Json, pointer: str = "") -> Iterator[tuple[str, Json, Json]]:
    """Each place where `received` drops or changes something of `sent`. Additions are not losses."""
    for difference in differences(sent, received, ANY_ADDITION, pointer):
        yield difference.pointer, difference.expected, difference.actual
