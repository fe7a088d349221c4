"""A generated fault, and planting it in a Seller."""

from dataclasses import dataclass

from bench.generated.conditions import Condition
from bench.generated.corruptions import Corruption
from bench.generated.observer import Observer
from bench.generated.scope import scope_of


@dataclass(frozen=True)
class Fault:
    """A corruption of one operation's answers, which happens only when the request meets every condition."""

    standard: str
    operation: str
    conditions: tuple[Condition, ...]
    corruption: Corruption

    def corrupt(self, answered):
        """The faulty response, or None where the fault leaves the answer alone."""
        if answered.operation != self.operation:
            return None
        if not all(condition.holds(answered.request) for condition in self.conditions):
            return None
        return self.corruption.apply(answered)

    def __str__(self):
        return f"{self.standard} {self.operation}: {self.corruption}, when {' and '.join(map(str, self.conditions))}"


def wrapped(seller, standard_id, fault, traffic):
    """The Seller's handler with `fault`, if any, planted. Each clean answer is added to `traffic`."""
    observer = Observer(scope_of(standard_id))

    async def handle(request):
        response = await seller.handle(request)
        answered = observer.read(request, response)
        if answered is None:
            return response
        traffic.append(answered)
        corrupt = fault.corrupt(answered) if fault else None
        return corrupt or response

    return handle
