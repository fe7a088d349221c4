"""Rendering the HTML pages from `templates/`. Each is one file, with no script and nothing to fetch."""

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


def render_html(report: Report, *, live: bool = False) -> str:
    """The text of report.html. A `live` page, as the sandbox serves it, reloads itself."""
    return render_page(
        "report.html",
        report=report,
        summary=summary,
        left_over=left_over,
        mends=mends(report),
        differences_in=differences_in,
        live=live,
    )


def render_page(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_without_control_characters,
    )
    environment.filters |= {
        "indented": _indented_json,
        "prose": _with_code_spans,
        "shown": summary.shown,
        "wanted": summary.wanted,
    }
    return environment


def _without_control_characters(value: object) -> object:
    """Applied to all that a template prints. `Markup` is a subclass of `str`, and must stay as it is."""
    return printable(value, keep="\n") if type(value) is str else value


def _indented_json(body: str) -> str:
    try:
        return json.dumps(parse(body.encode()), indent=2, ensure_ascii=False)
    except NotJsonError:
        return body


def _with_code_spans(text: str) -> Markup:
    """Show `quoted` words as code. Every piece is escaped, so a Seller's backtick can only change a font."""
    text = printable(text)
    if text.count("`") % 2 == 1:
        return escape(text)
    page = Markup()
    for index, piece in enumerate(text.split("`")):
        is_quoted = index % 2 == 1
        page += Markup("<code>{}</code>").format(piece) if is_quoted else escape(piece)
    return page
