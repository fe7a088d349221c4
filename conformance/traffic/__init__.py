"""Exchanges: sending them, recording them, and reading them from a recording."""
