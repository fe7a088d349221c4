"""The rules of MEF 87, Product Offering Qualification. Importing a module registers its rules."""

from conformance.apis.qualification.rules import answers, configurations, events, lists, requests, states

__all__ = ["answers", "configurations", "events", "lists", "requests", "states"]
