"""The commented target file that `init` writes. It loads as it is, and each case is there to be filled in."""

import json
import re
from collections.abc import Iterator
from urllib.parse import urlsplit

from conformance.catalogue import Standard
from conformance.jsondata import Json, JsonObject
from conformance.text import printable

_EXAMPLES = {
    "buyerId": "buyer-7  # only when you act for several Buyers",
    "sellerId": "seller-2  # only when the other side acts for several Sellers",
    "auth": '{type: oauth2, tokenUrl: "https://...", clientId: lab, clientSecret: "${CLIENT_SECRET}"}',
    "headers": '{X-Api-Key: "${API_KEY}"}',
    "tls": "{ca: ca.pem, cert: client.pem, key: client.key}",
}
_LIMITS = "limits: {timeout: 30, concurrency: 4, rate: 20}  # seconds; in flight; requests a second"


def flow(value: Json) -> str:
    """On one line, and with nothing that YAML or a display would act on."""
    return printable(json.dumps(value, ensure_ascii=False))


def as_text(value: Json) -> Json:
    """Someone else's words, escaped so that loading them reads no variable."""
    if isinstance(value, dict):
        return {name: as_text(child) for name, child in value.items()}
    if isinstance(value, list):
        return list(map(as_text, value))
    return re.sub(r"\$\{\w+\}", r"$\g<0>", value) if isinstance(value, str) else value


def target_text(
    settings: JsonObject,
    found: dict[Standard, JsonObject],
    remarks: list[str],
    entries: dict[Standard, JsonObject] | None = None,
    spare: dict[Standard, JsonObject] | None = None,
) -> str:
    """`found` has an example case for each standard, and `entries` what is known. `spare` ones are commented out."""
    lines = ["# A target for lso-conformance. Fill in the cases, then: lso-conformance run THIS_FILE"]
    lines += [f"# {printable(remark)}" for remark in remarks]
    lines += [f"{key}: {flow(value)}" for key, value in ({"name": urlsplit(settings["url"]).netloc} | settings).items()]
    lines += [f"# {key}: {example}" for key, example in _EXAMPLES.items() if key not in settings]
    if any(standard.sharing("product_configuration") for standard in (*found, *(spare or ()))):
        lines.append("# productSchemas: [sdk/productSchema]  # files or folders, to judge product configurations by")
    terms = dict.fromkeys(row.term for standard in found for row in standard.rows.values() if row.term)
    lines += [f"# agreed: {{}}  # what the parties settled, of: {', '.join(terms)}"] if terms else []
    lines += [_LIMITS, "", "standards:"]
    for standard, example in found.items():
        lines += _entry(standard, example, as_text((entries or {}).get(standard, {})))
    for standard, example in (spare or {}).items():
        usual = {"basePath": standard.base_paths[settings["interface"]][0]}
        lines += [f"#{line}" for line in _entry(standard, example, usual)]
    return "\n".join(lines) + "\n"


def _entry(standard: Standard, example: JsonObject, known: JsonObject) -> Iterator[str]:
    yield f"  {standard.id}:  # {standard.title}"
    yield from (f"    {key}: {flow(value)}" for key, value in known.items() if key not in standard.cases)
    for kind, description in standard.cases.items():
        rows = ", ".join(row.id for row in standard.rows.values() if f"`{kind}`" in row.needs and row.binds("seller"))
        yield f"    # Each is {description}." + (f" Unlocks {rows}." if rows else "")
        yield f"    {kind}:"
        yield from [f"      - {flow(case)}" for case in known.get(kind, ())] or [f"      # - {flow(example)}"]
    yield from (f"    {line}" for key, line in standard.options.items() if key not in known)
