"""Saha and Srinivasan's rounding by random walks in polytopes, in exact rational arithmetic.

The names in `__all__` are the public API, with `exact_round.paper`, which has the algorithms as the paper states them.
Every other subpackage is internal. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from exact_round.errors import ExactRoundError, InfeasibleError, InputError, InvariantError, LimitError

if TYPE_CHECKING:
    from exact_round.audit.audits import Audit, exact_audit
    from exact_round.audit.distribution import Distribution
    from exact_round.audit.lotteries import lottery
    from exact_round.audit.sweeps import Sweep, sweep
    from exact_round.formats.bipartite_inputs import bipartite, dependent_round
    from exact_round.formats.reading import load
    from exact_round.improve.search import Improved
    from exact_round.model.guarantees import Guarantee
    from exact_round.oracle.inputs.corpus import corpus
    from exact_round.oracle.inputs.strategies import instances
    from exact_round.oracle.one_outcome import check
    from exact_round.oracle.outcome_check import Check
    from exact_round.oracle.report import SamplerReport
    from exact_round.oracle.sampler_check import assert_sampler, check_sampler
    from exact_round.problems.polytope.drop_rules import LiveRow, WalkState
    from exact_round.run.announcing import Announcement
    from exact_round.run.instance import Instance, instance
    from exact_round.run.result import Result, Step, solve
    from exact_round.run.sampling import sample

__all__ = [
    "Announcement",
    "Audit",
    "Check",
    "Distribution",
    "ExactRoundError",
    "Guarantee",
    "Improved",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InvariantError",
    "LimitError",
    "LiveRow",
    "Result",
    "SamplerReport",
    "Step",
    "Sweep",
    "WalkState",
    "assert_sampler",
    "bipartite",
    "check",
    "check_sampler",
    "corpus",
    "dependent_round",
    "exact_audit",
    "instance",
    "instances",
    "load",
    "lottery",
    "sample",
    "solve",
    "sweep",
]

_HOMES = {
    "audit.audits": ("Audit", "exact_audit"),
    "audit.distribution": ("Distribution",),
    "audit.lotteries": ("lottery",),
    "audit.sweeps": ("Sweep", "sweep"),
    "formats.reading": ("load",),
    "oracle.one_outcome": ("check",),
    "oracle.outcome_check": ("Check",),
    "oracle.inputs.corpus": ("corpus",),
    "oracle.inputs.strategies": ("instances",),
    "oracle.report": ("SamplerReport",),
    "oracle.sampler_check": ("assert_sampler", "check_sampler"),
    "model.guarantees": ("Guarantee",),
    "run.announcing": ("Announcement",),
    "improve.search": ("Improved",),
    "run.instance": ("Instance", "instance"),
    "problems.polytope.drop_rules": ("LiveRow", "WalkState"),
    "formats.bipartite_inputs": ("bipartite", "dependent_round"),
    "run.result": ("Result", "Step", "solve"),
    "run.sampling": ("sample",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"exact_round.{home}"), name)
        raise AttributeError(f"module 'exact_round' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
