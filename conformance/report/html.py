"""The pages. Each is one file with no script and nothing to fetch."""

import json
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from conformance.jsondata import NotJsonError, parse
from conformance.report import left_over, summary
from conformance.report.mending import differences_in, mends
from conformance.report.model import Report
from conformance.text import printable


def _indented(body: str) -> str:
    try:
        return json.dumps(parse(body.encode()), indent=2, ensure_ascii=False)
    except NotJsonError:
        return body


def _with_code(text: str) -> Markup:
    """Our own `quoted` words as code. Each piece is escaped, so a stray backtick can only change a font."""
    pieces = printable(text).split("`")
    if len(pieces) % 2 == 0:
        return escape("`".join(pieces))
    return Markup().join(
        Markup("<code>{}</code>").format(each) if index % 2 else each for index, each in enumerate(pieces)
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value, keep="\n") if type(value) is str else value,
    )
    environment.filters |= {
        "indented": _indented,
        "prose": _with_code,
        "shown": summary.shown,
        "wanted": summary.wanted,
    }
    return environment


def render_page(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


def render_html(report: Report, *, live: bool = False) -> str:
    return render_page(
        "report.html",
        report=report,
        summary=summary,
        left_over=left_over,
        mends=mends(report),
        differences_in=differences_in,
        live=live,
    )
