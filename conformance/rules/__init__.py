"""The rules that judge every exchange, whoever sent it. A rule is a function over a view, and touches no network."""

from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.registry import advisory, rule, shown

__all__ = ["Call", "Exempt", "Finding", "Findings", "View", "advisory", "rule", "shown"]
