"""The pytest plugin. Every pytest run in the environment loads this module, so it imports the rest only on demand."""

from pathlib import Path

import pytest

TAG = "lso_requirement"

_MARKERS = (
    f"{TAG}(standard, *rows): the rows that a scenario examines; written as @requirement(...)",
    "generated: a scenario that sends generated requests, for the rules to judge",
    "fuzz: a generated scenario that depends on the seed, and that a fuzz count of 0 leaves out",
    "journey: a scenario that leads from an Address API into a Site API",
)


def requirement(standard: str, *rows: str) -> pytest.MarkDecorator:
    """Tag a scenario with the rows that it examines. It also runs for a draft, under the draft's numbers."""
    mark: pytest.MarkDecorator = getattr(pytest.mark, TAG)
    return mark(standard, *rows)


def every_standard(*shared_rules: str) -> pytest.MarkDecorator:
    """Tag a scenario for all standards, with whichever rows name one of `shared_rules` in their catalogue."""
    return requirement("", *shared_rules)


def pytest_addoption(parser: pytest.Parser) -> None:
    option = parser.getgroup("lso-conformance").addoption
    option("--lso-target", type=Path, metavar="FILE", help="Run the conformance suites against this target file.")
    option("--lso-standard", action="append", default=[], metavar="ID", help="Only this standard. May be repeated.")
    option("--lso-url", metavar="URL", help="Replace the target's url.")
    option("--lso-out", type=Path, default=Path("reports"), metavar="DIR", help="Where to write the reports.")
    option("--lso-fuzz", type=int, metavar="N", help="Random cases for each generator; 0 for none.")
    option("--lso-seed", type=int, metavar="N", help="Replay the random cases of an earlier run.")
    option("--lso-spec", type=Path, metavar="PATH", help="An OpenAPI file, fetched folder or SDK checkout to judge by.")
    option("--lso-strict", action="store_true", help="Let should rows and advisories count towards the verdict.")
    option("--lso-baseline", type=Path, metavar="REPORT", help="Exit 0 unless something is worse than in this report.")
    option(
        "--lso-extend",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="Add a folder of rules and scenarios.",
    )


def pytest_configure(config: pytest.Config) -> None:
    for marker in _MARKERS:
        config.addinivalue_line("markers", marker)
    if config.option.lso_target:
        from conformance.plugin.setup import set_up_from_options

        set_up_from_options(config)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if not config.pluginmanager.has_plugin("lso-execution"):
        for item in items:
            if item.get_closest_marker(TAG):
                item.add_marker(pytest.mark.skip(reason="needs --lso-target"))
