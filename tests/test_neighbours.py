"""Installed in a team's own project, we neither disturb it nor are disturbed."""

import shutil
import sys
from pathlib import Path

import pytest
from harness import ROOT

import conformance
import pytest_lso_conformance
from conformance.files import shipped

CONFTEST = """
import pathlib
import pytest

pathlib.Path("conftest-ran").touch()
collect_ignore_glob = [".venv/*"]

@pytest.fixture
def seller():
    return "the project's own"
"""


@pytest.fixture
def project(bench, monkeypatch):
    """A bench whose folder is a project with its own pytest settings, and with us installed in its `.venv`."""
    site = bench.folder / ".venv/site-packages"
    shutil.copytree(Path(conformance.__file__).parent, site / "conformance")
    for name in ("scenarios", "specs"):
        shutil.copytree(shipped(name), site / "conformance" / name, dirs_exist_ok=True)
    shutil.copy(pytest_lso_conformance.__file__, site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    bench.write(CONFTEST, "conftest.py")
    bench.write("[pytest]\npython_files = check_*.py\npython_functions = check_*\nnorecursedirs = common", "pytest.ini")
    return bench


@pytest.mark.slow
def test_run_does_not_execute_the_projects_conftest(project):
    extension = shutil.copytree(ROOT / "examples/extension", project.folder / "house")
    file = project.write(project.seller("mef121"))
    outcome = project.process(sys.executable, "-m", "conformance", "run", file, "--fuzz", 0, "--extend", extension)
    assert outcome.code == 0 and not (project.folder / "conftest-ran").exists()


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--import-mode=importlib"], ["-o", "python_files=*.py", "-n", 2, "-v"]])
def test_the_projects_fixtures_and_names_do_not_reach_our_suites(project, options):
    extension = shutil.copytree(ROOT / "examples/extension", project.folder / "house")
    outcome = project.pytest(project.seller("mef121", "mef122"), "--lso-fuzz", 0, "--lso-extend", extension, *options)
    assert (outcome.code, outcome.report["verdict"]) == (0, "conformant"), outcome.text
    assert "X2" in outcome.with_status("pass") and ".venv/site-packages" in outcome.text
    assert any(entry["_lso"]["intent"] == "generated" for entry in outcome.entries)


@pytest.mark.slow
@pytest.mark.parametrize(
    "pytest_command", [[sys.executable, "-m", "pytest"], [Path(sys.executable).with_name("pytest")]]
)
def test_a_project_keeps_its_own_conformance_package(bench, pytest_command):
    bench.write("OWNER = 'the project'", "conformance/__init__.py")
    bench.write("import conformance", "conftest.py")
    bench.write("import conformance\ndef test_a():\n    assert conformance.OWNER == 'the project'", "test_a.py")
    without_target = bench.process(*pytest_command)
    assert without_target.code == 0 and "1 passed" in without_target.text
    with_target = bench.process(*pytest_command, "--lso-target", bench.write(bench.seller("mef121")), "--lso-fuzz", 0)
    assert (with_target.code, with_target.report["verdict"]) == (0, "conformant")
