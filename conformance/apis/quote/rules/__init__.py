"""MEF 115."""

from conformance.apis.quote.rules import answers, closing, events, lists, prices, requests, states, tables

__all__ = ["answers", "closing", "events", "lists", "prices", "requests", "states", "tables"]
