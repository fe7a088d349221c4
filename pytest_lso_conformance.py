"""The entry point of the pytest plugin, which every pytest run in the environment loads.

It imports our `conformance` package only when `--lso-target` is given, because a project may have one of that name.
"""

import importlib.util
import sys
from pathlib import Path

import pytest

TAG = "lso_requirement"
_MARKERS = (
    f"{TAG}(standard, *rows): the rows that a scenario examines; written as @requirement(...)",
    "generated: a scenario that sends generated requests, for the rules to judge",
    "fuzz: a generated scenario that depends on the seed, and that a fuzz count of 0 leaves out",
    "many_requests: a scenario that sends dozens of cases, and is left out where each would stay at the Seller",
    "early: a scenario that starts deferred work which others use, and so runs before them",
    "journey: a scenario that leads from one API into the next",
    "lavish: the earlier name of many_requests",
)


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
        _import_our_package()
        from conformance.plugin.setup import set_up_from_options

        set_up_from_options(config)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Without a target, skip any scenarios that were collected."""
    if config.pluginmanager.has_plugin("lso-execution"):
        return
    for item in items:
        if item.get_closest_marker(TAG):
            item.add_marker(pytest.mark.skip(reason="needs --lso-target"))


def _import_our_package() -> None:
    """Make the name `conformance` mean our package, even where the project has one on the path or has imported it."""
    our_file = Path(__file__).resolve().with_name("conformance") / "__init__.py"
    imported_file = getattr(sys.modules.get("conformance"), "__file__", None)
    if imported_file and Path(imported_file).resolve() == our_file:
        return
    for name in list(sys.modules):
        if name.partition(".")[0] == "conformance":
            del sys.modules[name]
    spec = importlib.util.spec_from_file_location("conformance", our_file)
    if spec and spec.loader:
        package = importlib.util.module_from_spec(spec)
        sys.modules[spec.name] = package
        spec.loader.exec_module(package)
