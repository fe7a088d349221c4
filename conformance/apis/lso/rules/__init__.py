"""The rules that a catalogue of any LSO API can name under `shared`."""

from conformance.apis.lso.rules import hub, paging, parties

__all__ = ["hub", "paging", "parties"]
