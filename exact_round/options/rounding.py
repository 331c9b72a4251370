"""The options of `solve`, `sample`, `exact_audit`, `lottery`, `sweep` and `check`, and of their commands."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Annotated, Any

from exact_round.options import PROBLEM_NAMES, Argument, Option, listed

_own = partial(Option, "Options")
AnyInstance = Annotated[Any, Argument("An `Instance`, or a dict in the shape of an instance file.")]
Method = Annotated[
    str | None,
    _own(
        "M",
        "Which algorithm rounds; the first is the default. For matching: walk (the paper's), or prefix (quicker when "
        "thousands of machines share edges). For fair-outliers: matching (makespan at most 2T), or paper (3T). For "
        "max-min: best (the better of the other two), configuration (rounds bundles of goods), or additive (rounds "
        "single goods). For overlay: sharp (at most 2 copies from a colour), or paper (4). The other problems have "
        "only walk.",
    ),
]
Objective = Annotated[
    str | None,
    _own(
        "",
        "For schedule: what the LP minimises. [default: cost if machines have limits, else makespan]",
        kind=["cost", "makespan"],
    ),
]
StepCount = Annotated[Callable[[int], None] | None, Argument("Called with the moves, states or outcomes so far.")]
Progress = Annotated[Callable[[int, int], None] | None, Argument("Called with the work done, and its total.")]
_POSITIVE = range(1, sys.maxsize)
_GENERATOR = "In Python, also a NumPy generator to draw it from."
_FUNCTION = "In Python, also the function itself."


@dataclass(frozen=True)
class SolveOptions:
    problem: AnyInstance
    _: KW_ONLY
    seed: Annotated[
        Any,
        _own(
            "N",
            "Draw at random with this seed, a whole number below 2^256. [default: schedule, outliers and overlay are "
            "derandomised; the other problems get a fresh seed, which the result states]",
            _GENERATOR,
            kind=int,
        ),
    ] = None
    derandomize: Annotated[
        bool, _own("", "Use no randomness: at each step, move the way that does not raise the cost.")
    ] = False
    announce: Annotated[
        str | os.PathLike[str] | None,
        _own(
            "PLAN.json",
            "For a public draw: solve the LP, draw nothing, write the plan and give its digest. Once the seed is "
            "known, solve the plan with that seed.",
            "The answer is then an `Announcement`.",
        ),
    ] = None
    method: Method = None
    objective: Objective = None
    improve: Annotated[
        bool | None,
        _own(
            "",
            "For schedule, max-min and overlay: also search for a second answer that keeps every limit and meets "
            "every demand. [default: only when a derandomised overlay leaves a demand short]",
            "It is `Result.improved`.",
            kind=bool,
        ),
    ] = None
    improve_seconds: Annotated[
        float | None, _own("S", "Stop that search after S seconds. Implies --improve. [default: 10]", kind=float)
    ] = None
    record: Annotated[bool, Argument("Keep every step, for `Result.steps` and `Result.certificate`.")] = False
    progress: StepCount = None


@dataclass(frozen=True)
class SampleOptions:
    problem: AnyInstance
    count: Annotated[int, _own("N", "How many draws to make.", kind=range(1, 100_000_001))]
    _: KW_ONLY
    seed: Annotated[
        Any,
        _own(
            "S",
            "The first draw's seed. The draws are those of solve with the seeds S, S+1 and so on. [default: a fresh "
            "seed]",
            _GENERATOR,
            kind=int,
        ),
    ] = None
    method: Method = None
    objective: Objective = None
    progress: Progress = None


@dataclass(frozen=True)
class AuditOptions:
    problem: AnyInstance
    _: KW_ONLY
    method: Method = None
    objective: Objective = None
    all_moves: Annotated[
        bool,
        _own("", "For a small bipartite instance: also check every cycle or path that the rounding could have chosen."),
    ] = False
    promise: Annotated[
        Any,
        _own(
            "MODULE:FUNC",
            "FUNC(instance, outcome) must be true of every outcome, and those must be few enough to list. It gets a "
            "dict and a list. It may be repeated.",
            "In Python, also a function or a list of them.",
            gather=listed,
        ),
    ] = None
    max_states: Annotated[
        int | None,
        _own(
            "N",
            "Give up, with no verdict, after this many partly rounded points. [default: 1,250,000 for bipartite and "
            "the method prefix, else 30,000; fewer above 20 fractional edges]",
            kind=_POSITIVE,
        ),
    ] = None
    progress: StepCount = None


@dataclass(frozen=True)
class LotteryOptions:
    problem: AnyInstance
    _: KW_ONLY
    objective: Objective = None
    progress: StepCount = None


@dataclass(frozen=True)
class SweepOptions:
    problem: Annotated[str, _own("NAME", f"The problem to sweep: {PROBLEM_NAMES}.")]
    _: KW_ONLY
    edges: Annotated[int, _own("N", "Audit the instances of up to N edges.", kind=int)] = 4
    denominator: Annotated[
        int,
        _own(
            "N",
            "Try every fraction with a denominator up to N as an edge's x; for max-min, every whole value up to N.",
            kind=int,
        ),
    ] = 3
    conjecture: Annotated[
        Any,
        _own(
            "MODULE:FUNC",
            "FUNC(instance, distribution) is to be true. It gets the instance's dict, and returns True, False or a "
            "Guarantee. Stop at a counterexample with the fewest edges, and then the least denominator.",
            _FUNCTION,
        ),
    ] = None
    maximize: Annotated[
        Any,
        _own(
            "MODULE:FUNC",
            "Find the greatest value of FUNC(instance, distribution) on the whole grid. None leaves an instance out.",
            _FUNCTION,
        ),
    ] = None
    workers: Annotated[int | None, _own("N", "Run in N local processes. [default: one a core]", kind=_POSITIVE)] = None
    executor: Annotated[Any, Argument("In their place, any `concurrent.futures` executor. The answer is the same.")] = (
        None
    )
    progress: Progress = None


@dataclass(frozen=True)
class CheckOptions:
    problem: AnyInstance
    rounded: Annotated[Any, Argument("The outcome. For a plan, also the name of the published file.")] = None
    fractional: Annotated[
        Sequence[Any] | None, Argument("The point that was rounded, where the instance has no x. It must be feasible.")
    ] = None
    _: KW_ONLY
    points: Annotated[
        Any,
        _own(
            "TABLE",
            "In place of the outcome: a run's point after each iteration, one a row, from x to the outcome. The run "
            "is held to the walk's invariants too.",
            "In Python, also the rows themselves.",
        ),
    ] = None
    own_lp: Annotated[bool, _own("", "The other program solved the LP: its fractional point must be optimal.")] = False
    tolerance: Annotated[
        Any,
        _own(
            "T",
            "How far a row of a floating-point point may be off, as a share of the sum of its coefficients. "
            "[default: 1e-7 for --points and --own-lp; 1e-9 for a polytope's vertex in decimals; else 0]",
        ),
    ] = None
    method: Method = None
    objective: Objective = None
    derandomized: Annotated[bool, _own("", "Hold the outcome to the cost guarantees too.")] = False
    seed: Annotated[Any, _own("N", "To confirm a public draw: the published seed.", kind=int)] = None
    digest: Annotated[str | None, _own("D", "To confirm a public draw: the plan's digest, as it was published.")] = None
    snap: Annotated[Any, Argument("A tolerance within which `fractional` is moved to a feasible point.")] = None
    encoding: Annotated[str | None, Argument("The code page of a file that is not Unicode.")] = None
