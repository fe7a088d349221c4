"""Following a request that the Seller has deferred, until the Seller has finished with it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, cast

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.polling import Polled, Poller
from conformance.apis.lso.states import StateMachine
from conformance.catalogue import Standard
from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Blocked, NotApplicable
from conformance.clients.sending import A
from conformance.clients.session import Session
from conformance.clients.waiting import Wait
from conformance.traffic.exchange import Exchange

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener


@dataclass(frozen=True)
class Followed(Generic[A]):
    """The first answer to a request, and the answer to each poll after it."""

    answers: list[A]

    @property
    def first(self) -> A:
        return self.answers[0]

    @property
    def last(self) -> A:
        return self.answers[-1]

    @cached_property
    def id(self) -> str:
        """The id to poll. Empty if the request failed, or its answer has none."""
        resource_id = self.first.at("/id")
        if self.first.succeeded and isinstance(resource_id, str):
            return resource_id
        return ""


class AnswerPair(NamedTuple):
    """Two answers about one piece of work, one after the other, that both show a state."""

    earlier: Answer
    later: Answer
    unchanged_until: float
    """When the work was last seen as it is in `earlier`."""


class Polling(ApiClient[A]):
    """The part of a client that polls deferred requests. A subclass sets the three class attributes."""

    data: DeferralOptions
    poll: ClassVar[str]
    """The operation that retrieves a deferred request by its id."""
    states: ClassVar[StateMachine]
    noun: ClassVar[str]
    """What messages call a deferred request, such as "validation"."""
    open_listener: "Listener | None" = None
    """The running scenario's, if it has one. Its events prompt polls."""

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._poll_timeout = self.data.deferred_timeout
        self._unchanged_until: dict[Exchange, float] = {}

    def require_deferring(self) -> None:
        """End the scenario as not applicable, unless the target says that the Seller can defer."""
        if not self.data.deferred:
            raise NotApplicable("The target does not say `deferred: true`.")

    def poll_to_the_end(self, *works: Followed[A], may_suspend: bool = True) -> None:
        """Poll until every request has finished or `deferredTimeout` is over, adding each change to its request.

        They are polled together, because each may take a person minutes. A resumable run is suspended when the time is
        over, unless it can do without the result.
        """
        pieces = [Polled(work.id, cast(list[Answer], work.answers), must_be_polled=True) for work in works if work.id]
        if not pieces:
            return
        wait = Wait("deferredTimeout", self._poll_timeout)
        poller = self._poller(self.states.unfinished)
        has_finished = poller.run(pieces, wait, self._poll_timeout, is_race=False, may_suspend=may_suspend)
        if not has_finished and may_suspend:
            # The timeout is for the whole run, so later scenarios poll once and do not wait.
            self._poll_timeout = 0

    def poll_while_in(
        self, states: Collection[str], work: Followed[A], wait: Wait, seconds: float, *, may_suspend: bool = False
    ) -> bool:
        """Poll until the work leaves `states`, and return whether it did before `wait` had lasted `seconds`.

        The first polls follow quickly, since the next state may last only a moment.
        """
        piece = Polled(work.id, cast(list[Answer], work.answers), must_be_polled=False)
        return self._poller(states).run([piece], wait, seconds, is_race=True, may_suspend=may_suspend)

    def answer_pairs(self, work: Followed[A]) -> Iterator[AnswerPair]:
        """Each step from one answer about the work to the next. A change between them may call for an event."""
        with_a_state = [answer for answer in work.answers if answer.succeeded and answer.at("/state")]
        for earlier, later in pairwise(with_a_state):
            yield AnswerPair(earlier, later, self._unchanged_until.get(later.exchange, earlier.exchange.started))

    def _poller(self, states: Collection[str]) -> Poller:
        return Poller(self, self.poll, self.noun, states, self.open_listener, self._unchanged_until)

    def finished(self, deferral: Followed[A]) -> A:
        """The last answer to a request. If polling timed out, the scenario's rows are left untested."""
        was_polled = len(deferral.answers) > 1
        if was_polled and self._is_still_pending(deferral):
            raise Blocked(
                f"A deferred {self.noun} was still `{deferral.last.at('/state')}` at the end of `deferredTimeout` "
                f"({self.data.deferred_timeout:g} s). The standard sets no bound, so raise it."
            )
        return deferral.last

    def _is_still_pending(self, work: Followed[A]) -> bool:
        return work.last.at("/state") in self.states.unfinished


keep(__name__)
