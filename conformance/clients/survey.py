"""Which APIs, versions and interface answer at a URL. For programs that import it: `init` uses `onboarding`."""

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
    interface: Interface
    examples: dict[Standard, JsonObject]
    """The standards that may be there, each with a case to copy."""
    remarks: list[str]


def survey(settings: JsonObject, preferred: Interface | None) -> Survey:
    results: dict[Interface, dict[str, Reach]] = {}
    examples: dict[str, JsonObject] = {}
    notes: list[str] = []
    for interface in sorted(INTERFACES, key=lambda each: each != preferred):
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

    def answering(interface: Interface) -> list[str]:
        return [name for name, result in results[interface].items() if not result.problem]

    def locked(interface: Interface) -> list[str]:
        return [name for name, result in results[interface].items() if result.wants_credentials]

    best = max(
        results, key=lambda each: (each == preferred and bool(answering(each)), len(answering(each)), len(locked(each)))
    )
    remarks = [
        f"On {interface}, these answer: {', '.join(answering(interface))}."
        for interface in results
        if answering(interface)
    ]
    if locked(best):
        remarks.append(
            f"These ask for credentials: {', '.join(locked(best))}. Set `auth`, and remove any that is not there."
        )
    if not remarks:
        remarks.append(next(iter(results[best].values())).problem)
    return Survey(best, {standard(name): examples[name] for name in (*answering(best), *locked(best))}, remarks + notes)
