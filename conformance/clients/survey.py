"""Finding which APIs, versions and interface answer at a URL.

This is for programs that import it. The `init` command uses `conformance.onboarding`.
"""

from dataclasses import dataclass
from pathlib import Path

from conformance.catalogue import INTERFACES, Interface, Standard, standard
from conformance.clients.base import client_for
from conformance.clients.reach import Reach, discover
from conformance.clients.session import Session, Settings
from conformance.jsondata import JsonObject
from conformance.target.load import TargetFile
from conformance.target.model import Target

_LIMITS = {"timeout": 10, "concurrency": 2, "retryWait": 10}


@dataclass(frozen=True)
class Survey:
    """What was found at a URL, on the interface where most APIs answer."""

    interface: Interface
    examples: dict[Standard, JsonObject]
    """The standards that may be there, each with a case to copy."""
    remarks: list[str]


def survey(settings: JsonObject, preferred: Interface | None) -> Survey:
    """Probe every API on each interface. `settings` are those of a target file, such as `url` and `auth`."""
    results: dict[Interface, dict[str, Reach]] = {}
    examples: dict[str, JsonObject] = {}
    notes: list[str] = []
    preferred_first = sorted(INTERFACES, key=lambda interface: interface != preferred)
    for interface in preferred_first:
        target = Target.model_validate(settings | {"interface": interface, "limits": _LIMITS})
        session = Session(TargetFile(Path(), target), Settings())
        try:
            results[interface] = discover(session)
            examples = {name: client_for(session, standard(name)).samples[0] for name in results[interface]}
            notes += session.record.notes
        finally:
            session.close()
        if session.wire.stopped:
            break

    answering = {interface: _answering(reaches) for interface, reaches in results.items()}
    locked = {interface: _wanting_credentials(reaches) for interface, reaches in results.items()}
    if preferred and answering.get(preferred):
        best = preferred
    else:
        best = max(results, key=lambda interface: (len(answering[interface]), len(locked[interface])))

    remarks = [f"On {interface}, these answer: {', '.join(names)}." for interface, names in answering.items() if names]
    if locked[best]:
        names = ", ".join(locked[best])
        remarks.append(f"These ask for credentials: {names}. Set `auth`, and remove any that is not there.")
    if not remarks:
        first_result = next(iter(results[best].values()))
        remarks.append(first_result.problem)
    return Survey(best, {standard(name): examples[name] for name in answering[best] + locked[best]}, remarks + notes)


def _answering(reaches: dict[str, Reach]) -> list[str]:
    return [name for name, result in reaches.items() if not result.problem]


def _wanting_credentials(reaches: dict[str, Reach]) -> list[str]:
    return [name for name, result in reaches.items() if result.wants_credentials]
