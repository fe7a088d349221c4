"""The rules of MEF 115, Quote. Importing a module registers its rules."""

from conformance.apis.quote.rules import answers, closing, events, lists, prices, requests, states, tables

__all__ = ["answers", "closing", "events", "lists", "prices", "requests", "states", "tables"]
