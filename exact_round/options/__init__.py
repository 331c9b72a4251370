"""Options that a command and a function share, each declared once, as a field of a dataclass.

The field gives the keyword with its type and its default. Its annotation gives the help, which is also the function's
docstring. Nothing here imports a library, since the command line needs these classes to start.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from exact_round.errors import InputError

P = ParamSpec("P")
Declared = TypeVar("Declared")
Returned = TypeVar("Returned")

PROBLEM_NAMES = "bipartite, matching, schedule, outliers, fair-outliers, max-min, overlay or polytope"
FAMILY_NAMES = (
    "k-of-n, vector, counts, weights, stratified, doubly-stochastic, matrix, graph, subset, shuffle, makespan or "
    "assignment"
)
"""For the help, which must not wait for the registers to load."""


@dataclass(frozen=True)
class Argument:
    """A parameter of the function, for which a command has no option or one of its own."""

    help: str


@dataclass(frozen=True)
class Option:
    """A keyword of the function, and an option of the same name. One whose default is False is a flag."""

    section: str
    """Its heading in a command's help."""
    metavar: str
    help: str
    python: str = ""
    """What only the function's docstring adds."""
    kind: type | list[str] | range | None = None
    """What the command line takes, if not any text: a type, words or whole numbers.

    `bool` gives both --name and --no-name.
    """
    gather: Callable[[Sequence[str], str, str], object] | None = None
    """For an option that may be repeated: the keyword's value, from the values given, the flag and the metavar."""
    flag: str = ""
    """Its name on the command line, if not the keyword's."""


def listed(values: Sequence[str], flag: str, metavar: str) -> Sequence[str]:
    """Each value is one more of a list."""
    return values


def joined(values: Sequence[str], flag: str, metavar: str) -> str | None:
    """Each value is a list with commas."""
    return ",".join(values) if values else None


def one_file(values: Sequence[str], flag: str, metavar: str) -> str | None:
    """A second value is refused, where it would otherwise replace the first unseen."""
    if len(values) > 1:
        raise InputError(f"{flag} takes one file; join them first")
    return values[0] if values else None


def pairs(values: Sequence[str], flag: str, metavar: str) -> dict[str, str]:
    """Each value is NAME=VALUE, and no name has two values."""
    found: dict[str, str] = {}
    for pair in values:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} takes {metavar}, not {pair!r}")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} takes {metavar}, once for each, but {name!r} has both {found[name]} and {value}")
    return found


def declarations(declared: Any) -> Iterator[tuple[str, Any, Argument | Option]]:
    """The name, the default and the declaration of each field."""
    for field in fields(declared):
        annotation: Any = field.type
        yield field.name, field.default, annotation.__metadata__[0]


def flag_of(name: str) -> str:
    """A keyword as it is typed."""
    return f"--{name.replace('_', '-')}"


def command_words(declared: type, values: Mapping[str, Any]) -> list[str]:
    """The words that give these values on a command line. Defaults go unsaid."""
    defaults = {name: default for name, default, _ in declarations(declared)}
    words = []
    for name, value in values.items():
        if value == defaults.get(name):
            continue
        if isinstance(value, bool):
            words.append(flag_of(name if value else f"no_{name}"))
        else:
            for each in value if isinstance(value, tuple) else [value]:
                words += [flag_of(name), str(each)]
    return words


def called_with(declared: Callable[P, Declared]) -> Callable[[Callable[[Declared], Returned]], Callable[P, Returned]]:
    """Let a function of one such dataclass be called with its fields. They fill `{parameters}` in the docstring."""

    def decorate(function: Callable[[Declared], Returned]) -> Callable[P, Returned]:
        @wraps(function)
        def call(*args: P.args, **keywords: P.kwargs) -> Returned:
            return function(declared(*args, **keywords))

        parameters = inspect.signature(declared).parameters.values()
        bare = [each.replace(annotation=each.annotation.__origin__) for each in parameters]
        vars(call)["__signature__"] = inspect.signature(function).replace(parameters=bare)
        lines = (_entry(name, each) for name, _, each in declarations(declared))
        call.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{parameters}", "\n".join(lines))
        return call

    return decorate


def _entry(name: str, each: Argument | Option) -> str:
    more = each.python if isinstance(each, Option) else ""
    return textwrap.fill(f"{name} : {each.help} {more}", 116, subsequent_indent="    ", break_on_hyphens=False)
