"""A request on its way to the wire."""

from dataclasses import dataclass

from conformance.traffic.exchange import Intent, Request


@dataclass(frozen=True)
class Outgoing:
    request: Request
    intent: Intent
    creates: bool = False
    """Sending it twice could make two things, so it is never repeated after an unclear outcome."""
    api: str = ""
    """The base URL."""
    operation: str = ""

    @property
    def has_our_credentials(self) -> bool:
        return self.intent not in (Intent.ANONYMOUS, Intent.FORGED)
