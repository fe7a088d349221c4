"""The commented target file that `init` writes. It loads as it is, and each case is there to be filled in."""

import json
import re
from collections.abc import Iterable, Iterator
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
    """`value` in YAML's one-line flow style, with nothing in it that YAML or a terminal would act on."""
    return printable(json.dumps(value, ensure_ascii=False))


def as_text(value: Json) -> Json:
    """`value` with each `${NAME}` escaped, so that loading someone else's text reads no environment variable."""
    if isinstance(value, dict):
        return {name: as_text(child) for name, child in value.items()}
    if isinstance(value, list):
        return [as_text(child) for child in value]
    if isinstance(value, str):
        return re.sub(r"\$\{\w+\}", r"$\g<0>", value)
    return value


def target_text(
    settings: JsonObject,
    found: dict[Standard, JsonObject],
    remarks: list[str],
    entries: dict[Standard, JsonObject] | None = None,
    spare: dict[Standard, JsonObject] | None = None,
) -> str:
    """The text of a target file.

    `settings` are its top-level keys, and `remarks` become comments at the top. `found` has an example case for each
    standard to list, and `entries` the cases and options that are known already. `spare` has an example case for each
    standard that is written commented out.
    """
    entries = entries or {}
    spare = spare or {}
    lines = ["# A target for lso-conformance. Fill in the cases, then: lso-conformance run THIS_FILE"]
    lines += [f"# {printable(remark)}" for remark in remarks]
    lines += _setting_lines(settings)
    if any(standard.sharing("product_configuration") for standard in (*found, *spare)):
        lines.append("# productSchemas: [sdk/productSchema]  # files or folders, to judge product configurations by")
    if terms := _terms_used_by(found):
        lines.append(f"# agreed: {{}}  # what the parties settled, of: {', '.join(terms)}")
    lines += [_LIMITS, "", "standards:"]
    for standard, example in found.items():
        lines += _entry_lines(standard, example, as_text(entries.get(standard, {})))
    for standard, example in spare.items():
        usual_path = standard.base_paths[settings["interface"]][0]
        lines += [f"#{line}" for line in _entry_lines(standard, example, {"basePath": usual_path})]
    return "\n".join(lines) + "\n"


def _setting_lines(settings: JsonObject) -> Iterator[str]:
    """The settings, and a commented example of each usual one that is not among them."""
    with_name = {"name": urlsplit(settings["url"]).netloc, **settings}
    for key, value in with_name.items():
        yield f"{key}: {flow(value)}"
    for key, example in _EXAMPLES.items():
        if key not in settings:
            yield f"# {key}: {example}"


def _terms_used_by(standards: Iterable[Standard]) -> list[str]:
    terms = []
    for standard in standards:
        for row in standard.rows.values():
            if row.term and row.term not in terms:
                terms.append(row.term)
    return terms


def _entry_lines(standard: Standard, example: JsonObject, known: JsonObject) -> Iterator[str]:
    """One standard's entry: the `known` options and cases, and comments that show how to give the others."""
    yield f"  {standard.id}:  # {standard.title}"
    for key, value in known.items():
        if key not in standard.cases:
            yield f"    {key}: {flow(value)}"
    for kind in standard.cases:
        yield f"    # {_case_comment(standard, kind)}"
        yield f"    {kind}:"
        cases = known.get(kind, ())
        for case in cases:
            yield f"      - {flow(case)}"
        if not cases:
            yield f"      # - {flow(example)}"
    for key, line in standard.options.items():
        if key not in known:
            yield f"    {line}"


def _case_comment(standard: Standard, kind: str) -> str:
    """What a case of this kind is, and which rows cannot be tested without one."""
    comment = f"Each is {standard.cases[kind]}."
    row_ids = [row.id for row in standard.rows.values() if f"`{kind}`" in row.needs and row.binds("seller")]
    if row_ids:
        comment += f" Unlocks {', '.join(row_ids)}."
    return comment
