"""The manual's commands run, its links lead somewhere, and its generated files are current."""

import json
import os
import re
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml
from gateways import SlowDesk
from harness import ROOT

from conformance.apis.places.seller.book import load_book
from conformance.catalogue import standard
from conformance.target.load import load_target

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE_URL = "https://api.carrier.example/wholesale"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def commands(block):
    return [line.partition("#")[0].strip() for line in block.splitlines() if line and not line.startswith("#")]


def shell(bench, command, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return bench.process("sh", "-c", command, env=os.environ | {"PATH": path} | variables)


def test_the_readmes_first_two_commands(bench):
    demo, tests = commands(blocks("README.md", "sh")[0])
    # Installing needs a package index, so tox's installation of our wheel stands in for those two steps.
    *set_up, last = demo.split(" && ")
    assert set_up == ["python3 -m venv .venv", ".venv/bin/pip install -q ."]
    outcome = shell(bench, last.removeprefix(".venv/bin/"))
    assert outcome.code == 0 and (outcome.folder / "report.html").is_file()
    assert (ROOT / ".ci/run").read_text().splitlines()[-2:] == [tests, ".venv/bin/tox -e slow"]


@pytest.mark.slow
def test_the_readmes_path_from_a_url_to_a_verdict(bench):
    target = bench.seller("mef121")
    _, init, *rest = commands(blocks("README.md", "sh")[1])
    assert shell(bench, init.replace(EXAMPLE_URL, target["url"])).code == 0
    written = yaml.safe_load((bench.folder / "target.yaml").read_text())
    bench.write(yaml.safe_dump(written | {"standards": target["standards"], "limits": {}}), "target.yaml")
    assert [shell(bench, command).code for command in rest] == [0, 0, 0]


def recipes():
    """The workflows for GitHub, for GitLab, and for a schedule."""
    return [yaml.safe_load(block) for block in blocks("docs/ci.md", "yaml")[-3:]]


def commands_of(job):
    """A GitHub job's commands, but for the installation."""
    return [step["run"] for step in job["steps"] if "run" in step and not step["run"].startswith("pip ")]


@pytest.mark.slow
def test_the_ci_recipes_gate_and_publish(bench):
    github, gitlab, _ = recipes()
    _, *gitlab_script = gitlab["conformance"]["script"]
    steps = commands_of(github["jobs"]["conformance"]) + gitlab_script + gitlab["conformance"]["after_script"]
    target = bench.write(bench.seller("mef122", quirks=["empty-place"]), "target.yaml")
    assert bench.run(target, out="baseline").code == 1
    assert [shell(bench, step, GITHUB_STEP_SUMMARY="summary.md").code for step in steps] == [0, 0, 0, 0, 0]
    assert "Known failures" in (bench.folder / "summary.md").read_text()
    assert (bench.folder / gitlab["conformance"]["artifacts"]["reports"]["junit"]).is_file()


@pytest.mark.slow
def test_the_scheduled_recipe_comes_to_a_verdict_and_keeps_telling_it(bench):
    start, resume = commands_of(recipes()[-1]["jobs"]["slow-seller"])
    desk = SlowDesk()
    target = bench.seller("mef87", wrap=desk)
    target["standards"]["mef87"]["deferredTimeout"] = 1
    bench.write(yaml.safe_dump(target), "target.yaml")
    assert [shell(bench, start).code, shell(bench, resume).code] == [3, 3]

    desk.is_released = True
    target["standards"]["mef87"]["deferredTimeout"] = 30
    bench.write(yaml.safe_dump(target), "target.yaml")
    assert [shell(bench, resume).code, shell(bench, resume).code] == [0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("", "", 0), ("components:", "wrong: 1\ncomponents:", 1), ("/geographicAddressValidation:", "/renamed:", 1)],
    ids=["unchanged", "inconsistent", "breaking"],
)
def test_the_ci_recipes_gate_an_sdk(bench, old, new, code):
    github, gitlab, _ = recipes()
    api = "productApi/serviceability/address/geographicAddressManagement.api.yaml"
    contract = standard("mef121")
    text = (contract.contract_folder / contract.contracts[0]).read_text()
    for side in ("before", "after"):
        bench.write(text, f"{side}/{api}")
        bench.write("{", f"{side}/known-defect.json")
    commit = "cd after && git init -q && git add . && git -c user.name=a -c user.email=a@example.com commit -qm base"
    assert shell(bench, commit).code == 0
    bench.write(text.replace(old, new), f"after/{api}")
    on_github = commands_of(github["jobs"]["sdk"])
    variables = {"GITHUB_STEP_SUMMARY": "summary.md", "CI_MERGE_REQUEST_DIFF_BASE_SHA": "HEAD"}
    for steps in (on_github, ["cd after", *gitlab["sdk"]["script"]]):
        script = " && ".join(step for step in steps if not step.startswith("pip "))
        assert shell(bench, script, TMPDIR=str(bench.folder), **variables).code == code
    assert "Known defects" in (bench.folder / "summary.md").read_text()


def test_the_example_files_load(bench, monkeypatch):
    monkeypatch.setenv("CLIENT_SECRET", "example")
    assert len(load_target(bench.write(blocks("docs/target-file.md", "yaml")[0], "t.yaml")).target.standards) == 5
    assert load_book(bench.write(blocks("docs/buyer.md", "yaml")[0], "b.yaml")).addresses[0].postcode == "0155"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / file
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else []
        if not linked.exists() or (
            anchor and anchor not in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
        ):
            broken.append(f"{file}#{anchor}")
    assert broken == []


@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("requirements --markdown", "docs/coverage.md"),
        ("schema target", "schemas/target.schema.json"),
        ("schema report", "schemas/report.schema.json"),
    ],
)
def test_a_generated_file_is_current(bench, command, file):
    generated, kept = shell(bench, f"lso-conformance {command}").text, (ROOT / file).read_text()
    read = json.loads if file.endswith(".json") else str
    assert read(generated) == read(kept), f"Run: lso-conformance {command} > {file}"


def test_the_sample_report_fits_the_schema():
    schema, sample = (
        json.loads((ROOT / file).read_text()) for file in ("schemas/report.schema.json", "reports/sample/report.json")
    )
    assert jsonschema.Draft202012Validator(schema).is_valid(sample)


def test_requirements_names_what_checks_a_row(bench):
    text = " ".join(shell(bench, "lso-conformance requirements mef121-r1").text.split())
    assert re.search(r"R13 must seller .*?rule matches_keep_the_submitted_type", text)
    assert shell(bench, "lso-conformance requirements mef-121").code == 2


def test_faults_lists_one_standards(bench):
    text = bench.cli("faults", "mef121-r1").text
    assert "mef121:framework-404" in text and "mef122:" not in text
