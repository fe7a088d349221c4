"""A request that is about to be sent."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from conformance.traffic.exchange import Exchange, Intent, Request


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

    standard: str = field(default="", compare=False)
    scenario: str = field(default="", compare=False)
    is_poll: bool = False
    """Its poller decides when to give up, so going unanswered does not stop the run."""
    before_sending: Callable[[Exchange], None] | None = field(default=None, compare=False)
    """Called just before each attempt leaves, with that attempt still unanswered."""
    after_ending: Callable[[Exchange], None] | None = field(default=None, compare=False)
    """Called with the final exchange at once, while others of its batch may still be under way."""

    @property
    def is_write(self) -> bool:
        return self.creates or self.request.method == "DELETE"

    def labelled(self, exchange: Exchange) -> Exchange:
        """The exchange, with the standard and the scenario that it belongs to."""
        return replace(exchange, standard=self.standard, scenario=self.scenario)

    @property
    def has_our_credentials(self) -> bool:
        return self.intent not in (Intent.ANONYMOUS, Intent.FORGED)
