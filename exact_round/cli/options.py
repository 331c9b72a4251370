"""Click options, from their declarations in `exact_round.options`."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import MISSING
from typing import Any, TypeVar

import click

from exact_round.options import Option, declarations, flag_of

Command = TypeVar("Command", bound=Callable[..., Any])


class SectionOption(click.Option):
    """An option that the help lists under the heading `section`."""

    def __init__(self, *args: Any, section: str, **more: Any) -> None:
        super().__init__(*args, **more)
        self.section = section


def stack(decorators: Sequence[Callable[[Any], Any]]) -> Callable[[Command], Command]:
    """One decorator from several."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def options_of(declared: type) -> Callable[[Command], Command]:
    """Give a command these options. It receives each under its keyword, in the form that the function takes."""
    return stack([_option(*each) for each in _options(declared)])


def taken(declared: type, given: dict[str, Any]) -> dict[str, Any]:
    """Remove these options from what a command has received, and return them."""
    return {name: given.pop(name) for name, _, _ in _options(declared)}


def _options(declared: type) -> list[tuple[str, Any, Option]]:
    return [(name, default, each) for name, default, each in declarations(declared) if isinstance(each, Option)]


def _type(kind: type | list[str] | range | None) -> Any:
    if isinstance(kind, range):
        return click.IntRange(kind.start, None if kind.stop == sys.maxsize else kind[-1])
    return click.Choice(kind) if isinstance(kind, list) else kind


def _option(name: str, default: Any, option: Option) -> Any:
    flag, gather = option.flag or flag_of(name), option.gather
    form: dict[str, Any]
    if gather:
        form = {"multiple": True, "callback": lambda _context, _option, values: gather(values, flag, option.metavar)}
    elif default is False:
        form = {"is_flag": True}
    elif option.kind is bool:
        flag, form = f"{flag}/{flag_of(f'no_{name}')}", {"default": default}
    else:
        form = {"required": True} if default is MISSING else {"default": default, "show_default": True}
        form["type"] = _type(option.kind)
    metavar = option.metavar or None
    return click.option(
        flag, name, cls=SectionOption, section=option.section, metavar=metavar, help=option.help, **form
    )
