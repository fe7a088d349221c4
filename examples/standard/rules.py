"""The library's own rule. Its catalogue names the shared rules that judge other rows."""

from conformance.extend import Finding, Findings, Retrieved, rule

from .options import Agreed


@rule("library", "L4", when=lambda book: "fineCurrency" in book.resource)
def fines_are_in_the_agreed_currency(book: Retrieved) -> Findings:
    agreed = book.call.terms.of(Agreed).currency
    if book.resource["fineCurrency"] != agreed:
        yield Finding("/fineCurrency", agreed, book.resource["fineCurrency"])
