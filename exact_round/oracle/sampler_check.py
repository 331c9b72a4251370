"""Test another implementation: the Python entry points."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from exact_round.audit.user_functions import user_functions
from exact_round.errors import ExactRoundError, InputError, InvariantError, internal_fault
from exact_round.files import write_whole
from exact_round.formats.json_text import instance_text
from exact_round.model.fields import non_negative, one_of, within
from exact_round.options import called_with
from exact_round.options.testing import SamplerOptions
from exact_round.oracle.case import Setup
from exact_round.oracle.inputs import families, given
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.oracle.inputs.schedulers import Schedulers
from exact_round.oracle.inputs.uniform import EquallyLikely
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.report import SamplerReport
from exact_round.oracle.runner.attempts import report_on
from exact_round.oracle.runner.effort import Effort
from exact_round.oracle.selection import ACCEPTS, COIN, RUNS, Selection
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.signature import Sampler
from exact_round.run.instance import Instance
from exact_round.run.seeds import whole_seed

MAX_SIZE, MAX_GENERATED, MAX_SECONDS = 100_000, 10_000, 10**6
_OUR_NAMES = {RUNS, ACCEPTS, COIN, "edges", "degrees", "marginals", "tails", "support", "reference", "cost", "load"}
_OUR_NAMES |= {"distinct", "uniform", "pairs", "makespan", "limit"}


@called_with(SamplerOptions)
def check_sampler(options: SamplerOptions) -> SamplerReport:
    """Judge an implementation by each promise of its theorem. A function runs in processes of its own.

    Parameters
    ----------
    {parameters}

    A function with a parameter `watch` calls it with the point after each iteration, and is held to the invariants.

    Raises
    ------
    InputError; ExactRoundError if there can be no verdict, as at the time limit.

    Examples
    --------
    >>> def independent(x, rng):
    ...     return rng.random(len(x)) < x
    >>> report = check_sampler(independent, family="k-of-n", takes="array", generated=0)
    >>> report.mode, [guarantee.name for guarantee in report.guarantees if not guarantee.holds]
    ('exact', ['degrees'])
    >>> [str(edge["x"]) for edge in report.instance.to_dict()["edges"]]
    ['1/2', '1/2']
    """
    family = families.family_named(options.family, options.problem)
    if isinstance(family, WholeFamily):
        # Such a family settles the form of an answer.
        takes = "list" if options.takes == "instance" else options.takes
        options = replace(options, problem=family.problem, takes=takes, returns="indices")
    if isinstance(family, Schedulers):
        # A scheduler solves its own LP, and keeps the cost in every run.
        options = replace(options, own_lp=True, derandomized=True)
    instances = given.given_instances(options.problem, options.instances, family)
    effort = Effort(options, instances or [])
    setup = _setup(effort, given.family_for(family, options.family, options.problem, options.takes, instances))
    _require_sense(effort, setup)
    notes = given.snapping_notes(effort.given)
    if isinstance(family, EquallyLikely) and not all(family.is_listed(family.member(each)) for each in effort.given):
        notes.append("Where outcomes are too many to list, samples can show only the chances of entries and pairs.")
    try:
        return report_on(effort, setup, notes)
    except InvariantError as error:
        raise ExactRoundError(internal_fault(error)) from error


def _setup(effort: Effort, family: Family | None) -> Setup:
    options, tolerance = effort.options, effort.options.tolerance
    if tolerance is None:
        sends_array = effort.is_program and options.family not in (None, families.GRAPH)
        in_floats = options.takes == "array" or options.sampler is None or sends_array
        tolerance = given.float_tolerance(effort.given) if in_floats else 0
    references = user_functions("--reference", options.reference)
    if len(references) > 1 or (references and options.derandomized):
        raise InputError("--reference takes one function, and does not go with --derandomized")
    selection = Selection.read(options.only, options.skip, options.derandomized, bool(references))
    if references and not effort.given and ACCEPTS not in selection.only:
        # A family only supplies inputs for a reference, and its distribution need not be defined on them all.
        selection = replace(selection, skip=selection.skip | {ACCEPTS})
    return Setup(
        options.method,
        within("tolerance", non_negative, tolerance),
        selection,
        family,
        within("takes", one_of("form", *TAKES), options.takes),
        within("returns", one_of("form", *RETURNS), options.returns),
        options.seed if type(options.seed) is int else whole_seed(options.seed) or 0,
        stated=options.tolerance is not None,
        own_lp=options.own_lp,
        alone=isinstance(family, Schedulers),
        promises=user_functions("--promise", options.promise, _OUR_NAMES | NAMES),
        reference=next(iter(references), None),
    )


def _require_sense(effort: Effort, setup: Setup) -> None:
    options, bias = effort.options, effort.detect
    if effort.false_alarm >= 1 or setup.tolerance >= 1:
        raise InputError("tolerance and false_alarm must be below 1")
    if (options.samples is not None and options.samples < 1) or options.max_paths < 1:
        raise InputError("samples and max_paths must be positive")
    if not (0 < options.timeout <= MAX_SECONDS and 0 < options.time_limit <= MAX_SECONDS):
        raise InputError(f"timeout and time_limit must be positive, and at most {MAX_SECONDS:,} seconds")
    if not 0 <= options.generated <= MAX_GENERATED:
        raise InputError(f"--generated is from 0 to {MAX_GENERATED:,}")
    if options.size is not None and (effort.given or not 4 <= options.size <= MAX_SIZE):
        raise InputError(f"--size is for generated instances, so it takes no FILE; it is from 4 to {MAX_SIZE:,}")
    if options.coins and not effort.is_program:
        raise InputError("--coins goes with --command. A Python function may take a parameter named coin instead")
    if bias and (bias <= 2 * setup.tolerance or options.derandomized or "marginals" not in setup.selection):
        raise InputError("--detect needs the marginals among the promises, and a bias of over twice the tolerance")
    if (options.sampler is None) == (options.draws is None):
        raise InputError("give either a sampler or its recorded draws")
    if options.draws is not None and (len(effort.given) != 1 or options.samples or bias or options.shrink):
        raise InputError("recorded draws go with one instance, and not with --shrink, --samples or --detect")
    others = options.own_lp or options.derandomized or options.promise or options.reference or options.sampler is None
    if options.memoryless and (options.problem != Family.problem or others):
        raise InputError(
            "--memoryless is for running code that rounds a vector, a matrix or a bipartite instance. It does not go "
            "with --own-lp, --derandomized, --promise, --reference or --draws"
        )


def assert_sampler(
    sampler: Sampler | str | Sequence[str] | None = None,
    problem: str = "bipartite",
    instances: Iterable[Any] | Instance | None = None,
    *,
    save: str | os.PathLike[str] | None = None,
    exact_only: bool = False,
    **options: Any,
) -> SamplerReport:
    """`check_sampler`, raising `AssertionError` with the report if a promise fails.

    `save` is a file for the first failing instance. With `exact_only`, a statistical pass is a failure too.
    """
    __tracebackhide__ = True
    report = check_sampler(sampler, problem, instances, **options)
    if not report.holds:
        if save is None:
            raise AssertionError(f"the sampler {report}")
        write_whole(os.fspath(save), [instance_text(report.instance)])
        raise AssertionError(f"the sampler {report}\nsaved as {os.fspath(save)}")
    if exact_only and report.mode != "exact":
        raise AssertionError(f"no exact verdict: {'; '.join(report.reasons) or 'only a function can be followed'}")
    return report
