"""Test another implementation: the Python entry points."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from exact_round.audit.distribution import Distribution
from exact_round.audit.user_functions import user_functions
from exact_round.errors import ExactRoundError, InputError, InvariantError, internal_fault
from exact_round.files import write_whole
from exact_round.formats.json_text import instance_text
from exact_round.model.fields import non_negative, one_of, positive, within
from exact_round.options import called_with
from exact_round.options.testing import SamplerOptions
from exact_round.oracle.any_optimum import ALONE
from exact_round.oracle.case import Case, OutcomeAlone, Setup
from exact_round.oracle.inputs import families, given
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.inputs.schedulers import Schedulers
from exact_round.oracle.inputs.uniform import Uniform
from exact_round.oracle.iterations.wording import NAMES
from exact_round.oracle.own_point import has_point
from exact_round.oracle.own_promises import OrderCounts, key_of
from exact_round.oracle.recorded.reading import read_draws
from exact_round.oracle.report import SamplerReport, headline
from exact_round.oracle.runner.attempts import Test
from exact_round.oracle.runner.instances import given_cases, require_known_promises
from exact_round.oracle.runner.schedule import Findings
from exact_round.oracle.runner.summary import summary
from exact_round.oracle.selection import ACCEPTS, COIN, RUNS, Selection
from exact_round.oracle.statistical.rounds import Sampling
from exact_round.oracle.subject.program import is_command
from exact_round.oracle.subject.question import RETURNS, TAKES
from exact_round.oracle.subject.signature import Sampler
from exact_round.oracle.witnesses import explained, instance_lines
from exact_round.rational import Q
from exact_round.run.instance import Instance, naming
from exact_round.run.seeds import whole_seed

MAX_SIZE, MAX_GENERATED, MAX_SECONDS = 100_000, 10_000, 10**6
_OUR_NAMES = {RUNS, ACCEPTS, COIN, "edges", "degrees", "marginals", "tails", "support", "reference", "cost", "load"}
_OUR_NAMES |= {"distinct", "uniform", "pairs", "makespan", "limit"}

Instances = Iterable[Any] | Instance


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
        options = _for_whole_program(options, family)
    instances = given.given_instances(options.problem, options.instances, family)
    setup = _setup(
        options, given.family_for(family, options.family, options.problem, options.takes, instances), instances
    )
    alarm = within("false_alarm", positive, options.false_alarm)
    bias = None if options.detect is None else within("detect", positive, options.detect)
    _require_sense(options, setup, bool(instances), alarm, bias)
    notes = given.snapping_notes(instances or ())
    if isinstance(family, Uniform) and not all(family.is_listed(family.member(each)) for each in instances or ()):
        notes.append("Where outcomes are too many to list, samples can show only the chances of entries and pairs.")
    while True:
        try:
            report = _report(options, setup, instances or [], alarm, bias, [*notes])
        except OutcomeAlone:
            setup = replace(setup, alone=True)
            notes.append(ALONE)
        except OrderCounts:
            setup = replace(setup, ordered=True)
        except InvariantError as error:
            raise ExactRoundError(internal_fault(error)) from error
        else:
            # A distribution is of vectors, which have no order of draws.
            is_merged = setup.ordered and report.distribution
            return replace(report, distribution=Distribution(report.distribution or ())) if is_merged else report


def _report(
    options: SamplerOptions, setup: Setup, instances: Sequence[Instance], alarm: Q, bias: Q | None, notes: list[str]
) -> SamplerReport:
    if options.sampler is not None:
        return Test(options, instances, alarm, bias, notes).report(setup)
    if len(instances) != 1 or options.samples or bias or options.shrink:
        raise InputError("recorded draws go with one instance, and not with --shrink, --samples or --detect")
    return _recorded(options, given_cases(instances, replace(setup, alone=setup.own_lp))[0], alarm, notes)


def _for_whole_program(options: SamplerOptions, family: WholeFamily) -> SamplerOptions:
    """Such a family settles the form of an answer. A scheduler solves its own LP, and keeps the cost in every run."""
    takes = "list" if options.takes == "instance" else options.takes
    options = replace(options, problem=family.problem, takes=takes, returns="indices")
    return replace(options, own_lp=True, derandomized=True) if isinstance(family, Schedulers) else options


def _setup(options: SamplerOptions, family: families.Family | None, instances: Sequence[Instance] | None) -> Setup:
    takes = within("takes", one_of("form", *TAKES), options.takes)
    is_array = options.family not in (None, families.GRAPH)
    in_floats = takes == "array" or options.sampler is None or (is_array and is_command(options.sampler))
    tolerance = options.tolerance
    if tolerance is None:
        tolerance = given.float_tolerance(instances or ()) if in_floats else 0
    references = user_functions("--reference", options.reference)
    if len(references) > 1 or (references and options.derandomized):
        raise InputError("--reference takes one function, and does not go with --derandomized")
    selection = Selection.read(options.only, options.skip, options.derandomized, bool(references))
    if references and not instances and ACCEPTS not in selection.only:
        # A family only supplies inputs for a reference, and its distribution need not be defined on them all.
        selection = replace(selection, skip=selection.skip | {ACCEPTS})
    return Setup(
        options.method,
        within("tolerance", non_negative, tolerance),
        selection,
        family,
        takes,
        within("returns", one_of("form", *RETURNS), options.returns),
        options.seed if type(options.seed) is int else whole_seed(options.seed) or 0,
        stated=options.tolerance is not None,
        own_lp=options.own_lp,
        alone=isinstance(family, Schedulers),
        promises=user_functions("--promise", options.promise, _OUR_NAMES | NAMES),
        reference=next(iter(references), None),
    )


def _require_sense(options: SamplerOptions, setup: Setup, has_instances: bool, alarm: Q, bias: Q | None) -> None:
    if alarm >= 1 or setup.tolerance >= 1:
        raise InputError("tolerance and false_alarm must be below 1")
    if (options.samples is not None and options.samples < 1) or options.max_paths < 1:
        raise InputError("samples and max_paths must be positive")
    if not (0 < options.timeout <= MAX_SECONDS and 0 < options.time_limit <= MAX_SECONDS):
        raise InputError(f"timeout and time_limit must be positive, and at most {MAX_SECONDS:,} seconds")
    if not 0 <= options.generated <= MAX_GENERATED:
        raise InputError(f"--generated is from 0 to {MAX_GENERATED:,}")
    if options.size is not None and (has_instances or not 4 <= options.size <= MAX_SIZE):
        raise InputError(f"--size is for generated instances, so it takes no FILE; it is from 4 to {MAX_SIZE:,}")
    if options.coins and not (options.sampler and is_command(options.sampler)):
        raise InputError("--coins goes with --command. A Python function may take a parameter named coin instead")
    if bias and (bias <= 2 * setup.tolerance or options.derandomized or "marginals" not in setup.selection):
        raise InputError("--detect needs the marginals among the promises, and a bias of over twice the tolerance")
    if (options.sampler is None) == (options.draws is None):
        raise InputError("give either a sampler or its recorded draws")


def assert_sampler(
    sampler: Sampler | str | Sequence[str] | None = None,
    problem: str = "bipartite",
    instances: Instances | None = None,
    *,
    save: str | os.PathLike[str] | None = None,
    exact_only: bool = False,
    **options: Any,
) -> SamplerReport:
    """`check_sampler`, raising `AssertionError` with a witness for each promise that fails.

    `save` is a file for the first failing instance. With `exact_only`, a statistical pass is a failure too.
    """
    __tracebackhide__ = True
    report = check_sampler(sampler, problem, instances, **options)
    if not report.holds:
        wrong = report._failures.keys() != {"accepts"}
        lines = [f"the sampler is wrong ({report.mode} test):" if wrong else f"the sampler {headline(report)}"]
        for guarantee in (each for each in report.guarantees if not each.holds):
            case = report._failures[guarantee.name].case
            lines.append(f"  {guarantee.name}: not true that {guarantee.statement} ({guarantee.source})")
            lines += [f"    {label}: {text}" for label, text in explained(guarantee, case).items()]
            lines += [f"    {line}" for line in ["on this instance:", *instance_lines(case)]]
        if kept := [each.name for each in report.guarantees if each.holds]:
            lines.append(f"It keeps: {', '.join(kept)}.")
        if report.not_judged:
            lines.append(f"Not judged: {', '.join(report.not_judged)}.")
        lines += report.notes
        if save is not None:
            write_whole(os.fspath(save), [instance_text(report.instance)])
            lines.append(f"saved as {os.fspath(save)}")
        raise AssertionError("\n".join(lines))
    if exact_only and report.mode != "exact":
        raise AssertionError(f"no exact verdict: {'; '.join(report.reasons) or 'only a function can be followed'}")
    return report


def _recorded(options: SamplerOptions, case: Case, alarm: Q, notes: Sequence[str]) -> SamplerReport:
    """One look at draws that are all there will be."""
    require_known_promises(options.problem, case.setup, [case])
    if not has_point(case.checked) and case.checked.problem == "overlay":
        cause = "an overlay's first stage gives each run another x, so draws can be judged only against a given x"
        raise InputError(cause, source=case.checked.source)
    recorded, sampling = read_draws(options.draws, case, options.encoding), Sampling(case, alarm)
    with naming(case.checked.source):
        sampling.look(recorded.tally)
    trial, found = sampling.trial(), []
    # Nothing was run.
    for each in (each for each in trial.verdicts if each.name not in (RUNS, ACCEPTS)):
        if each.guarantee and (witness := each.guarantee.witness) and "outcome" in witness:
            alike = (outcome for outcome in recorded.places if list(outcome) == witness["outcome"])
            first = next(
                one for one in alike if any(g.name == each.name and not g.holds for g in case.judge(key_of(one)))
            )
            placed = {**witness, "first_at": recorded.places[first]}
            each = replace(each, guarantee=replace(each.guarantee, witness=placed))
        found.append(each)
    trial = replace(trial, verdicts=found)
    notes = [*notes, *recorded.remarks, "The draws are taken to be independent of each other."]
    return summary(
        case.setup, Findings({0: trial}, is_complete=True), dict.fromkeys(trial.failed, trial), alarm, None, notes
    )
