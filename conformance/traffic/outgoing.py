"""A request that is about to be sent."""

from dataclasses import dataclass

from conformance.traffic.exchange import Intent, Request


@dataclass(frozen=True)
class Outgoing:
    """A request, with what the sender must know to retry it safely and to explain a refusal."""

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
