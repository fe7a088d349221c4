"""One folder an API, and an engine that knows none."""

import json
import re
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest
from harness import COMMAND, ROOT
from pydantic.alias_generators import to_camel

from conformance.catalogue import distinct_apis
from conformance.contract.sources import contract_for
from conformance.target.sections import every_term

TOY = ROOT / "examples/standard"


def test_each_api_has_the_same_files():
    for each in distinct_apis():
        folder = ROOT / "conformance/apis" / each.api
        assert {"catalogue", "options.py", "rules", "client.py", "seller.py", "quirks.py"} <= {
            p.name for p in folder.iterdir()
        }
        assert (ROOT / "scenarios" / each.api).is_dir()


def attributes_of(shape, seen):
    if shape and shape not in seen:
        seen.add(shape)
        yield from (*shape.properties, *shape.variants)
        for child in (shape.items, *shape.properties.values(), *shape.variants.values()):
            yield from attributes_of(child, seen)


def test_the_engine_names_nothing_of_one_api():
    words = {*every_term().model_fields, *map(to_camel, every_term().model_fields)}
    for each in distinct_apis():
        words |= {*each.cases, *each.options, each.id, each.case_operation.split("/")[1]}
        for operation in contract_for(each).operations.values():
            successes = [content for status, content in operation.responses.items() if status[0] == "2"]
            words |= {
                name for content in (operation.request, *successes) for name in attributes_of(content.shape, set())
            }
    # A single lower-case word may be plain English, and every LSO API has the two parties.
    telling = {word for word in words if re.search(r"[a-z][A-Z_\d]", word) and word[0] != "@"} - {"buyerId", "sellerId"}
    engine = [path for path in (ROOT / "conformance").rglob("*.py") if "apis" not in path.relative_to(ROOT).parts]
    found = {(path.name, word) for path in engine for word in telling & set(re.findall(r"\w+", path.read_text()))}
    assert len(telling) > 80 and found == set()


def library(bench, **change):
    books = [{"id": "b/1", "author": "Anon", "loanDays": 14, "fineCurrency": "EUR"} | change]

    def handle(handler):
        url = urlsplit(handler.path)
        if url.path == "/library/v1/book":
            author = parse_qs(url.query).get("author", [""])[0]
            return handler.answer(200, json.dumps(books if author == "Anon" else []).encode())
        is_known = url.path == "/library/v1/book/b%2F1"
        return handler.answer(200 if is_known else 404, json.dumps(books[0] if is_known else {}).encode())

    entry = {"onShelf": [{"author": "Anon"}], "longestLoan": 14}
    return {"url": bench.raw_server(handle), "agreed": {"currency": "EUR"}, "standards": {"library": entry}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "failing"),
    [
        ({}, set()),
        ({"author": "Another"}, {"L2"}),
        ({"loanDays": "14"}, {"L1", "L3"}),
        ({"fineCurrency": "USD"}, {"L4"}),
    ],
)
def test_an_extension_brings_a_whole_standard(bench, change, failing):
    outcome = bench.process(*COMMAND, "run", bench.write(library(bench, **change)), "--extend", TOY, "--fuzz", 2)
    assert (outcome.code, outcome.with_status("fail")) == (int(bool(failing)), failing), outcome.text
    assert outcome.with_status("pass") == {"L1", "L2", "L3", "L4"} - failing
    assert any(entry["_lso"]["intent"] == "generated" for entry in outcome.entries)
    audited = bench.process(*COMMAND, "audit", "reports/traffic.har", "--standard", "library", "--extend", TOY)
    assert audited.with_status("fail") == failing - {"L2", "L3"}


@pytest.mark.slow
def test_an_extensions_standard_runs_under_pytest_with_workers(bench):
    outcome = bench.pytest(library(bench), "--lso-extend", TOY, "-n", 2, "--lso-fuzz", 0)
    assert outcome.code == 0 and outcome.report["verdict"] == "conformant"


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("title:", "titel:", "line 1: titel: unknown key. Did you mean 'title'?"),
        ("[library.yaml]", "[gone.yaml]", "gone.yaml: cannot be read"),
        ("GET /book\n", "GET /books\n", "Did you mean 'GET /book'?"),
        ("[payload]", "[paylod]", "Did you mean 'payload'?"),
        ("longestLoan:", "longest:", "needs a field"),
        ("party: both", "party: bot", "line 12"),
    ],
)
def test_a_mistake_in_an_extensions_catalogue_is_explained(bench, right, wrong, words):
    file = shutil.copytree(TOY, bench.folder / "toy") / "catalogue/library.yaml"
    file.write_text(file.read_text().replace(right, wrong, 1))
    outcome = bench.process(*COMMAND, "run", bench.write(library(bench)), "--extend", "toy")
    assert outcome.code == 2 and words in outcome.text and "Traceback" not in outcome.text
