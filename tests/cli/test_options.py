"""One declaration gives a command's option, and a function's keyword and docstring."""

import inspect
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

import click
import pytest
from click.testing import CliRunner

from exact_round.cli.options import options_of
from exact_round.errors import InputError
from exact_round.options import Argument, Option, called_with, command_words, listed, one_file, pairs


@dataclass(frozen=True)
class Declared:
    path: Annotated[str, Argument("A file.")]
    _: KW_ONLY
    max_size: Annotated[int, Option("", "N", "How large.", "In edges.", kind=int)] = 3
    own: Annotated[bool, Option("", "", "A flag.")] = False
    shrink: Annotated[bool | None, Option("", "", "Either way.", kind=bool)] = None
    skip: Annotated[tuple, Option("", "NAME", "Several.", gather=listed)] = ()
    jobs: Annotated[str | None, Option("", "FILE", "One.", gather=one_file)] = None
    columns: Annotated[dict | None, Option("", "A=B", "Pairs.", gather=pairs, flag="--column")] = None


@called_with(Declared)
def function(given):
    """Summary.

    {parameters}
    """
    return given


def parsed(*words):
    command = click.command()(options_of(Declared)(lambda **given: given))
    return CliRunner().invoke(command, words, standalone_mode=False, catch_exceptions=False).return_value


def test_the_function_has_the_keywords_and_their_help():
    assert function("f", max_size=5) == Declared("f", max_size=5)
    assert str(inspect.signature(function)).startswith("(path: str, *, max_size: int = 3, own: bool = False")
    assert "path : A file.\nmax_size : How large. In edges.\n" in function.__doc__


@pytest.mark.parametrize("shrink", [None, True, False])
def test_values_come_back_from_their_words(shrink):
    values = {"max_size": 3, "own": True, "shrink": shrink, "skip": ("a", "b c"), "jobs": "j.csv"}
    words = command_words(Declared, values)
    assert "--max-size" not in words
    assert parsed(*words, "--column", "x=y=z") == values | {"columns": {"x": "y=z"}}


@pytest.mark.parametrize(
    ("words", "cause"),
    [("--jobs a --jobs b", "one file"), ("--column x", "takes A=B"), ("--column x=a --column x=b", "both a and b")],
)
def test_no_value_is_lost_unseen(words, cause):
    with pytest.raises(InputError, match=cause):
        parsed(*words.split())
