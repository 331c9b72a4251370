"""The pytest plugin. It loads with every pytest run, so it imports nothing heavy until it is used."""

# Older versions of pytest lack the names in the annotations.
from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("exact-round").addoption(
        "--exact-round-save", metavar="DIR", help="save each failing sampler's smallest instance in this folder"
    )


@pytest.fixture
def assert_sampler(request: pytest.FixtureRequest) -> Callable[..., Any]:
    """`exact_round.assert_sampler`, which saves a failing instance under the test's name."""
    from exact_round.oracle import sampler_check

    folder = request.config.getoption("--exact-round-save")
    if folder is None:
        return partial(sampler_check.assert_sampler, save=request.getfixturevalue("tmp_path") / "failure.json")
    Path(folder).mkdir(parents=True, exist_ok=True)
    name = re.sub(r"[^\w.-]+", "-", request.node.nodeid)[-200:]
    return partial(sampler_check.assert_sampler, save=Path(folder) / f"{name}.json")
