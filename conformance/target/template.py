"""The commented target file that `init` writes. It loads as it is, and each case is there to be filled in."""

import json
from collections.abc import Iterator
from urllib.parse import urlsplit

from conformance.catalogue import Standard
from conformance.jsondata import JsonObject

_SETTINGS = """\
# buyerId: buyer-7      # only when you act for several Buyers
# sellerId: seller-2    # only when the other side acts for several Sellers
# headers: {X-Api-Key: "${API_KEY}"}
limits: {timeout: 30, concurrency: 4, rate: 20}  # seconds; in flight; requests a second
"""
_EXAMPLES = {
    "auth": '{type: oauth2, tokenUrl: "https://...", clientId: lab, clientSecret: "${CLIENT_SECRET}"}',
    "tls": "{ca: ca.pem, cert: client.pem, key: client.key}",
}


def target_text(settings: JsonObject, found: dict[Standard, JsonObject], remarks: list[str]) -> str:
    """`found` has an example case for each standard."""
    lines = ["# A target for lso-conformance. Fill in the cases, then: lso-conformance run THIS_FILE"]
    lines += [f"# {remark}" for remark in remarks]
    lines += [
        f"{key}: {json.dumps(value)}" for key, value in ({"name": urlsplit(settings["url"]).netloc} | settings).items()
    ]
    lines += [f"# {key}: {example}" for key, example in _EXAMPLES.items() if key not in settings]
    terms = dict.fromkeys(row.term for standard in found for row in standard.rows.values() if row.term)
    lines += [f"# agreed: {{}}  # what the parties settled, of: {', '.join(terms)}"] if terms else []
    lines += [_SETTINGS, "standards:"]
    lines += [line for standard, example in found.items() for line in _entry(standard, example)]
    return "\n".join(lines) + "\n"


def _entry(standard: Standard, example: JsonObject) -> Iterator[str]:
    yield f"  {standard.id}:  # {standard.title}"
    for kind, description in standard.cases.items():
        rows = ", ".join(row.id for row in standard.rows.values() if f"`{kind}`" in row.needs and row.binds("seller"))
        yield f"    # Each is {description}." + (f" Unlocks {rows}." if rows else "")
        yield f"    {kind}:"
        yield f"      # - {json.dumps(example)}"
    yield from (f"    {line}" for line in standard.options.values())
