"""Closing what a run has left open at the Seller. It works from the journal alone, so any process can do it."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

from conformance import lanes
from conformance.catalogue import Standard
from conformance.clients.base import ApiClient, client_for
from conformance.clients.outcomes import LeftBehind, Record, Suspended, Unexamined
from conformance.clients.session import Session

_SCENARIO = "clean-up"


def clean_up(session: Session, standards: Sequence[Standard], *, is_interrupted: bool = False) -> list[Record]:
    """Let each API's client close the run's open work, side by side.

    It takes a second Ctrl-C to end this early. With `is_interrupted`, the first has come already.
    """
    records: list[Record] = []

    def clean_up_api(client: ApiClient) -> None:
        with nullcontext() if is_interrupted else lanes.cleaning_up():
            _clean_up_api(client, records)

    with suppress(KeyboardInterrupt):
        lanes.side_by_side(partial(clean_up_api, client) for client in _clients_in_use(session, standards))
    return records


def left_behind(session: Session, standards: Sequence[Standard]) -> list[LeftBehind]:
    """What the run has made that is still at the Seller, or may be. Nothing is sent."""
    things: list[LeftBehind] = []
    for client in _clients_in_use(session, standards):
        things += client.left_behind(session.gate.known_exchanges(client.standard))
    return things


def _clients_in_use(session: Session, standards: Sequence[Standard]) -> list[ApiClient]:
    return [client_for(session, standard) for standard in standards if session.journal.exchanges_of(standard.id)]


def _clean_up_api(client: ApiClient, records: list[Record]) -> None:
    session = client.session
    with session.apart(Record(scenario=_SCENARIO)), session.wire.cleaning_up(), session.outside_the_script():
        try:
            with suppress(Unexamined, Suspended):  # A request went unanswered. `left_behind` says what that leaves.
                client.clean_up_run(session.gate.look_up_the_rest(client.standard))
        finally:
            # All was examined by now, so trouble here does not cut the run short.
            records.append(replace(session.take_record(), stopped=""))
