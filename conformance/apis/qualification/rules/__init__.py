"""MEF 87."""

from conformance.apis.qualification.rules import answers, configurations, events, lists, requests, states

__all__ = ["answers", "configurations", "events", "lists", "requests", "states"]
