"""The help spells out its lists so that it starts quickly. These tests hold them to the registers."""

import re

import click
import pytest
from support import run

from exact_round.cli import main
from exact_round.oracle.inputs.families import FAMILIES, GRAPH
from exact_round.problems import PROBLEMS

OPTIONS = [(name, each) for name, command in main.commands.items() for each in command.params]


def helps(name):
    found = [option.help for _, option in OPTIONS if option.name == name]
    assert found
    return found


@pytest.mark.parametrize(("option", "choices"), [("problem", {*PROBLEMS}), ("family", {*FAMILIES, GRAPH})])
def test_an_option_lists_just_its_choices(option, choices):
    for text in helps(option):
        assert set(re.split(", | or ", re.search(r": (.*?)\.", text)[1])) == choices


def test_the_methods_are_listed_with_the_default_first():
    several = {name: list(problem.methods) for name, problem in PROBLEMS.items() if len(problem.methods) > 1}
    for text in helps("method"):
        listed = {name: re.findall(r"(\w+) \(", rest) for name, rest in re.findall(r"For ([\w-]+): (.*?)\.", text)}
        assert listed == several


def test_every_option_has_help_and_no_command_s_summary_is_cut():
    assert [(name, each.name) for name, each in OPTIONS if isinstance(each, click.Option) and not each.help] == []
    assert "..." not in run("--help").stdout.partition("Commands:")[2]
