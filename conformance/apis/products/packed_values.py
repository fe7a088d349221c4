"""The made-up values of one packed request: which attributes they have, and which entries a list gets."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from conformance.clients.base import NEVER_ADDED
from conformance.contract.model import Shape
from conformance.fuzz.filling import Filler, required_attributes
from conformance.jsondata import Json, JsonObject, overlaid

_NEVER_MADE_UP = ("role", "emailAddress", "number")
"""Of a contact. A made-up address or number could be someone's, and a Seller may refuse a role that was not agreed."""
_DEEPEST_SPARSE_OBJECT = 2


class PackedValues:
    """The source of made-up values for one request, which all draw their texts from `next_text`."""

    def __init__(self, next_text: Callable[[], str], date_time: str, sequence_number: int) -> None:
        self.next_text = next_text
        self._sequence_number = sequence_number
        self._filler = Filler(_every_attribute, text=next_text, date_time=date_time, entries=2, chooses_types=True)

    def full(self, shape: Shape) -> Json:
        """A value with every attribute, and two entries in every list."""
        return self._filler.fill(shape)

    def entries(self, entry_shape: Shape, entries: list[Json], template: JsonObject) -> list[Json]:
        """A list's entries, each with all that it lacked, and one more that starts from `template`.

        An empty list gets two of those.
        """
        starts = [*entries, template] if entries else [template, template]
        return [overlaid(self.full(entry_shape), start) for start in starts]

    def contacts(self, contact_shape: Shape, contacts: list[Json], real_contact: JsonObject) -> list[Json]:
        """As `entries`, followed by two sparse contacts and a full last one.

        Each new contact has the role, e-mail address and number of `real_contact`.
        """
        template = {name: real_contact[name] for name in _NEVER_MADE_UP if name in real_contact}
        contacts = self.entries(contact_shape, contacts, template)
        for max_depth in (_DEEPEST_SPARSE_OBJECT, self._sequence_number % 2):
            sparse = replace(self._filler, attributes=partial(self._sparse_attributes, max_depth), entries=0)
            contacts.append(overlaid(sparse.fill(contact_shape), template))
        contacts.append(overlaid(self.full(contact_shape), template))
        return contacts

    def _sparse_attributes(self, max_depth: int, shape: Shape, depth: int) -> list[str]:
        """What is required, the optional lists, and the optional objects down to `max_depth`."""
        optional = {
            name: child for name, child in shape.properties.items() if name not in (*NEVER_ADDED, *shape.required)
        }
        names = required_attributes(shape, depth)
        texts = [name for name, child in optional.items() if child.type == "string"]
        if texts and not names:
            # A Seller might drop an empty object, so it gets one text: another in each request.
            names.append(texts[self._sequence_number % len(texts)])
        names += [name for name, child in optional.items() if child.items]
        if depth < max_depth:
            names += [name for name, child in optional.items() if child.properties or child.variants]
        return names


def _every_attribute(shape: Shape, depth: int) -> list[str]:
    return [name for name in shape.properties if name not in NEVER_ADDED]
