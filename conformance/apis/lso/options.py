"""The target keys and terms that the LSO APIs share."""

from collections.abc import Iterator

from pydantic import Field

from conformance.target.sections import Location, Section, StandardData, Terms
from conformance.target.urls import url_problem


class PartyTerms(Terms):
    """The agreed terms that decide whether a request must name its Buyer and its Seller."""

    many_buyers: bool | None = Field(default=None, description="The requester acts for more than one Buyer.")
    many_sellers: bool | None = Field(default=None, description="The responder acts for more than one Seller.")


class Listener(Section):
    """Where the harness listens for the Seller's events."""

    bind: str = Field(default="127.0.0.1:0", pattern=r"^.+:\d{1,5}$", description="Host and port to listen on.")
    url: str | None = Field(default=None, description="The URL at which the Seller reaches that port.")


class DeferralOptions(StandardData):
    """The target keys of an API whose Seller may defer its answers and send events."""

    deferred: bool = False
    deferred_timeout: float = Field(default=60, gt=0)
    notification_timeout: float = Field(default=10, gt=0)
    listener: Listener = Field(default_factory=Listener)

    def leaves_work(self) -> bool:
        """Even a Seller that is said never to defer is asked for a subscription, and allowed to defer."""
        return True

    def claims(self) -> set[object]:
        """The listener's port, if it is a fixed one, since two processes cannot both listen on it."""
        port = int(self.listener.bind.rpartition(":")[2])
        return {("listener", port)} if port else set()

    def mistakes(self) -> Iterator[tuple[Location, str]]:
        url = self.listener.url
        if url is None:
            return
        if problem := url_problem(url):
            yield ("listener", "url"), problem
        if self.listener.bind.endswith(":0"):
            yield ("listener",), "a `url` needs `bind`, with the port that it leads to."
