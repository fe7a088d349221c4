"""Programs and folders written against a release keep working. `released/` holds what the releases had."""

import importlib

import pytest
from harness import COMMAND, ROOT

RELEASED = ROOT / "tests/released"
NAMES = {line.split()[0]: line.split()[1:] for line in (RELEASED / "names.txt").read_text().splitlines()}
MOVED_TO_THE_APIS_OWN_CLASS = {
    "conformance.clients.answer:Answer": "conformance.apis.places.client:PlaceAnswer",
    "conformance.seller.api:Api": "conformance.apis.places.seller.api:PlaceApi",
}
"""The objects that a program is handed are of these."""
ON_THE_INSTANCE_OR_A_HOOK = {"site_seller", "site_standard", "pytest_ignore_collect"}


def lookup(name):
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute) if attribute else importlib.import_module(module)


def test_every_released_name_imports_where_it_did():
    lacking = [
        f"{holder} {name}"
        for holder, names in NAMES.items()
        for name in names
        if not hasattr(found := lookup(MOVED_TO_THE_APIS_OWN_CLASS.get(holder, holder)), name)
        and name not in (*getattr(found, "__dataclass_fields__", ()), *ON_THE_INSTANCE_OR_A_HOOK)
    ]
    assert lacking == []


def test_an_old_path_gives_the_same_object_and_registers_nothing_twice():
    from conformance.apis.address_v7.rules import Validation
    from conformance.catalogue import standard
    from conformance.rules.registry import rules_for

    assert lookup("conformance.rules.address_v7.answers:Validation") is Validation
    names = [rule.name for rule in rules_for(standard("mef121"))]
    assert len(names) == len(set(names))
    with pytest.raises(ImportError):
        importlib.import_module("conformance.rules.address_v9")


def test_the_released_extension_runs(bench):
    outcome = bench.process(
        *COMMAND, "run", bench.write(bench.seller("mef121")), "--extend", RELEASED / "extension", "--fuzz", 0
    )
    assert outcome.code == 0 and {"X1", "X2"} <= outcome.with_status("pass")


def test_the_plugin_loads_by_its_released_name(bench):
    arguments = ["--disable-plugin-autoload", "-p", "conformance.plugin", "-m", "R20"]
    assert bench.pytest(bench.seller("mef121"), *arguments).code == 0


def test_terms_and_options_of_any_api_read_as_before():
    from conformance.catalogue import standard
    from conformance.target.model import Target
    from conformance.target.sections import Terms

    assert Terms(decimals=2, manyBuyers=True).given() == {"decimals": 2, "manyBuyers": True}
    data = Target.model_validate({"url": "http://127.0.0.1:1", "standards": {"mef122": {}}}).data_for(
        standard("mef122")
    )
    assert (data.allow_writes, data.cases("partial"), data.deferred_timeout) == (False, [], 60)
