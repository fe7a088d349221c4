"""What `run --dry-run` prints: the requests that a run would send, and how many of them create something."""

from rich.console import Console

from conformance.catalogue import Standard
from conformance.plugin.collector import Collector
from conformance.report.terminal import fit, say
from conformance.text import clip, counted
from conformance.traffic.exchange import Exchange, Intent

_MAX_BODY_SHOWN = 200


def list_requests(collector: Collector, out: Console) -> None:
    exchanges = [collector.secrets.exchange(exchange) for exchange in collector.exchanges]
    for exchange in exchanges:
        say(out, _request_line(exchange))
    say(out, f"{counted(len(exchanges), 'request')} would be sent; none was.")
    limit = collector.plan.target_file.target.limits.creates
    for standard in collector.plan.standards:
        if standard.case_creates:
            fit(out, f"{standard.id}: {_creates(standard, exchanges)}. At most {limit} stay (`limits.creates`).")
    fit(out, "More follow from the answers: retrievals, filters, pages, polls, shrinking, further creates, clean-up.")


def _request_line(exchange: Exchange) -> str:
    request = exchange.request
    body = clip((request.body or b"").decode("utf-8", "replace"), _MAX_BODY_SHOWN)
    line = f"{request.method} {request.url} {body}".rstrip()
    return f"{line}  [{exchange.standard}, {exchange.intent}]"


def _creates(standard: Standard, exchanges: list[Exchange]) -> str:
    """Such as "12 creates and 3 that a Seller should refuse"."""
    creates = [exchange for exchange in exchanges if _is_create(exchange, standard)]
    valid = [exchange for exchange in creates if exchange.intent in (Intent.SCRIPTED, Intent.GENERATED)]
    text = counted(len(valid), "create")
    if len(valid) < len(creates):
        text += f" and {len(creates) - len(valid)} that a Seller should refuse"
    return text


def _is_create(exchange: Exchange, standard: Standard) -> bool:
    method, path = standard.case_operation.split()
    request = exchange.request
    return exchange.standard == standard.id and request.method == method and request.parts.path.endswith(path)
