"""The pytest plugin that runs the scenarios.

This module has the decorators that tag a scenario. `pytest_lso_conformance` loads the others when a target is given,
and `setup.py` shows how they fit together.
"""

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
    """Tag a scenario with a standard, and with the rows of it that the scenario examines.

    The rows pass if the scenario sends a request and returns, and fail if an assertion or an expectation does not
    hold. The scenario also runs for a draft of the standard, under the draft's numbers. Stack the decorator to use one
    scenario for several standards.

        @requirement("library", "L2")
        def test_a_search_finds_a_book(seller, on_shelf):
            answer = seller.send(seller.ask_for(on_shelf))
            assert answer.entries

    `seller` is the standard's client. `on_shelf` is a kind of case in the standard's catalogue, and the scenario runs
    once for each such case in the target file. This standard is the one in examples/standard.
    """
    mark: pytest.MarkDecorator = getattr(pytest.mark, TAG)
    return mark(standard, *rows)


def every_standard(*shared_rules: str) -> pytest.MarkDecorator:
    """Tag a scenario for all standards.

    In each, it examines the rows that have one of `shared_rules` under `shared:` in the catalogue.

        @every_standard("payload")
        def test_answers_fit_the_contract(seller): ...
    """
    return requirement("", *shared_rules)
