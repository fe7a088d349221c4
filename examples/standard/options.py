from conformance.extend import StandardData, Terms


class Options(StandardData):
    longest_loan: int = 28


class Agreed(Terms):
    currency: str | None = None
