"""What a target file can say about the lending library."""

from conformance.extend import StandardData, Terms


class Options(StandardData):
    """The library's entry under `standards:`, beside its cases."""

    longest_loan: int = 28


class Agreed(Terms):
    """The library's terms under `agreed:`."""

    currency: str | None = None
