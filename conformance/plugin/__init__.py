"""The pytest plugin: the tags for scenarios. `pytest_lso_conformance` loads the rest when a target is given."""

import pytest

from pytest_lso_conformance import TAG, pytest_addoption, pytest_collection_modifyitems, pytest_configure

__all__ = [
    "TAG",
    "every_standard",
    "pytest_addoption",
    "pytest_collection_modifyitems",
    "pytest_configure",
    "requirement",
]


def requirement(standard: str, *rows: str) -> pytest.MarkDecorator:
    """Tag a scenario with the rows that it examines. It also runs for a draft, under the draft's numbers."""
    mark: pytest.MarkDecorator = getattr(pytest.mark, TAG)
    return mark(standard, *rows)


def every_standard(*shared_rules: str) -> pytest.MarkDecorator:
    """Tag a scenario for all standards, with whichever rows name one of `shared_rules` in their catalogue."""
    return requirement("", *shared_rules)
