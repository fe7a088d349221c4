"""A generated fault, and planting it in a Seller."""

from dataclasses import dataclass

from bench.generated.conditions import Condition
from bench.generated.corruptions import Corruption
from bench.generated.observer import Observer
from bench.generated.scope import scope_of


@dataclass(frozen=True)
class Fault:
    standard: str
    operation: str
    conditions: tuple[Condition, ...]
    corruption: Corruption

    def corrupt(self, answered):
        """The faulty response, or None where the fault leaves the answer alone."""
        if answered.operation == self.operation and all(each.holds(answered.request) for each in self.conditions):
            return self.corruption.apply(answered)
        return None

    def __str__(self):
        return f"{self.standard} {self.operation}: {self.corruption}, when {' and '.join(map(str, self.conditions))}"


def wrapped(seller, standard_id, fault, traffic):
    """The Seller's handler with `fault`, if any, planted. Each clean answer is added to `traffic`."""
    observer = Observer(scope_of(standard_id))

    async def handle(request):
        response = await seller.handle(request)
        if answered := observer.read(request, response):
            traffic.append(answered)
            return (fault and fault.corrupt(answered)) or response
        return response

    return handle
