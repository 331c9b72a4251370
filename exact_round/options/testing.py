"""The options for testing another implementation: the keywords of `check_sampler`, and the options of `test`."""

import os
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Annotated, Any, TypeAlias

from exact_round.options import FAMILY_NAMES, Argument, Option, joined, listed
from exact_round.options.rounding import Method, Progress

_call = partial(Option, "How the code is called")
_promises = partial(Option, "What it is held to")
_instances = partial(Option, "Instances")
_effort = partial(Option, "Effort and errors")

FunctionOrName: TypeAlias = Callable[..., Any] | str
PromiseNames: TypeAlias = str | Iterable[str] | None


@dataclass(frozen=True)
class SamplerOptions:
    sampler: Annotated[
        Any, Argument('A function; its name, as "package.module:function"; or a command that speaks the line protocol.')
    ] = None
    problem: Annotated[str, Argument("Whose promises to hold it to.")] = "bipartite"
    instances: Annotated[
        Any, Argument("By default, hard cases and generated instances. A vector or a matrix is an instance too.")
    ] = None
    _: KW_ONLY
    method: Method = None
    draws: Annotated[
        str | os.PathLike[str] | Iterable[Any] | None,
        Argument("In place of a sampler, outcomes of one instance, or a file of them."),
    ] = None
    encoding: Annotated[str | None, Argument("The code page of that file, if it is not Unicode.")] = None
    progress: Progress = None

    family: Annotated[str | None, _call("F", f"The kind of input: {FAMILY_NAMES}.")] = None
    takes: Annotated[
        str,
        _call(
            "",
            "The function's first argument: the instance as a dict, x as NumPy floats, or x as a list of Fraction.",
            'In turn, "instance", "array" and "list".',
            kind=["instance", "array", "list"],
        ),
    ] = "instance"
    returns: Annotated[
        str,
        _call(
            "",
            "The answer: a number for each entry of x, or the positions chosen.",
            'In turn, "values" and "indices".',
            kind=["values", "indices"],
        ),
    ] = "values"
    own_lp: Annotated[
        bool,
        _call(
            "",
            'The code solves the LP itself. It gets no x, and answers {"fractional": [...], "rounded": [...]}. '
            "That point must be feasible and optimal. Or it answers with the outcome alone.",
        ),
    ] = False
    coins: Annotated[
        bool,
        _call("", "The --command takes every random choice through coin(p), so every path can be followed exactly."),
    ] = False
    memoryless: Annotated[
        bool,
        _call(
            "",
            "The code reports its points, and its next move depends only on the floating values. Paths that reach the "
            "same ones are merged, so the verdict is exact for hundreds of items, under that assumption.",
        ),
    ] = False

    only: Annotated[
        PromiseNames,
        _promises(
            "NAMES",
            "Judge only these promises, as in edges,degrees,marginals. The report shows each one's name.",
            gather=joined,
        ),
    ] = None
    skip: Annotated[
        PromiseNames,
        _promises(
            "NAMES",
            "Leave out these promises. `correlation` and `invariants` each stand for all of their kind.",
            gather=joined,
        ),
    ] = None
    promise: Annotated[
        FunctionOrName | Iterable[FunctionOrName] | None,
        _promises(
            "MODULE:FUNC",
            "A promise of your own: FUNC(x, outcome) must be true of every outcome. It may be repeated.",
            "In Python, also a function or a list of them.",
            gather=listed,
        ),
    ] = None
    reference: Annotated[
        FunctionOrName | None,
        _promises(
            "MODULE:FUNC",
            "FUNC(x) gives the right distribution, as a dict from outcomes to probabilities, in place of E[X] = x.",
        ),
    ] = None
    derandomized: Annotated[
        bool, _promises("", "The code is deterministic: judge the hard guarantees and the cost, and no distribution.")
    ] = False
    tolerance: Annotated[
        Any,
        _promises(
            "P",
            "How far a probability, or a row of a point, may be off. [default: for code that works in floats, 1e-9 "
            "and 1e-7; else 0]",
        ),
    ] = None

    size: Annotated[
        int | None,
        _instances(
            "N",
            "Generate instances of up to N edges. Those of more than 10 are sampled, not followed. [default: 200, and "
            "a sparse one of about 2,000]",
            kind=int,
        ),
    ] = None
    seed: Annotated[int, _instances("N", "The seed of the generated instances and of the samples.", kind=int)] = 0
    generated: Annotated[
        int,
        _instances(
            "N",
            "How many small random instances follow the hard cases. There is a large one for every four, up to eight.",
            kind=int,
        ),
    ] = 30
    shrink: Annotated[
        bool | None,
        _instances("", "Make a failing instance as small as it can be. [default: only with no FILE]", kind=bool),
    ] = None

    detect: Annotated[
        Any,
        _effort(
            "BIAS",
            "Sample until an error of this size in an entry's mean is caught or ruled out. [default: 0.012, "
            "within a fixed number of samples]",
        ),
    ] = None
    samples: Annotated[
        int | None, _effort("N", "Draw this many for each sampled instance, and more only on suspicion.", kind=int)
    ] = None
    false_alarm: Annotated[Any, _effort("P", "The probability, at most, that samples fail correct code.")] = "1e-6"
    timeout: Annotated[
        float,
        _effort(
            "S",
            "Call it a hang if one call takes over S seconds. A few calls, the first above all, get longer.",
            kind=float,
        ),
    ] = 5
    time_limit: Annotated[
        float, _effort("S", "End the test after S seconds. With no failure by then, there is no verdict.", kind=float)
    ] = 600
    max_paths: Annotated[
        int, _effort("N", "Sample an instance if the code's random choices on it have more than N paths.", kind=int)
    ] = 20_000
