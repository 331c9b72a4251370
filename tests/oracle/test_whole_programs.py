"""The families that take no x: schedulers, subsets and shuffles."""

import sys
from hashlib import sha256
from itertools import permutations, product

import numpy as np
import pytest
from support import assignment, failing, run, run_json, schedulers

import exact_round as er
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.oracle.selection import Selection
from exact_round.rational import ZERO

THREE = [[9, 9, 9], [10, 10, 10], [10, 10, 10]]


def hard(name):
    setup = Setup(None, ZERO, Selection(derandomized=True), FAMILIES[name], "list", "indices", 0, alone=True)
    return [Case(checked, setup) for *_, checked in corpus.hard_cases("schedule", FAMILIES[name])]


def breaks(case, scheduler):
    return failing(case.judge(case.question.read(scheduler(*case.question.arguments()))))


@pytest.mark.parametrize(
    ("name", "rules", "right"),
    [
        ("makespan", schedulers.GREEDY, [schedulers.lenstra_shmoys_tardos, schedulers.best]),
        ("assignment", schedulers.GREEDY_WITH_COSTS, [schedulers.shmoys_tardos]),
    ],
)
def test_the_hard_cases_defeat_each_greedy_rule_and_no_right_one(name, rules, right):
    cases = hard(name)
    assert [rule for rule, scheduler in rules.items() if not any(breaks(case, scheduler) for case in cases)] == []
    assert not any(breaks(case, scheduler) for case in cases for scheduler in right)


def test_the_bounds_agree_with_brute_force():
    for case in hard("makespan"):
        (times,) = case.question.arguments()
        least = max(schedulers.loads_of(times, schedulers.best(times)))
        for machines in product(range(len(times)), repeat=len(times[0])):
            makespan = max(schedulers.loads_of(times, machines))
            is_kept = not failing(case.judge(case.question.read(machines)))
            assert not is_kept if makespan > 2 * least else is_kept or makespan > least


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "scheduler"), [("makespan", schedulers.lenstra_shmoys_tardos), ("assignment", schedulers.shmoys_tardos)]
)
def test_a_right_scheduler_passes_at_size(name, scheduler):
    report = er.check_sampler(scheduler, family=name, takes="array", generated=4, size=2112, samples=2)
    assert report.holds and report.sizes[-1] > 2000


def test_the_optimum_passes_and_the_quickest_machine_fails():
    assert er.check_sampler(schedulers.best, instances=THREE, family="makespan").holds
    report = er.check_sampler(schedulers.quickest, instances=np.array(THREE), family="makespan")
    assert [(each.witness["value"], each.witness["at_most"]) for each in report.guarantees if not each.holds] == [
        (27, 20)
    ]


def test_a_failure_is_shrunk_saved_and_met_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "first.py").write_text("def rule(times, costs, limits): return [0] * len(times[0])\n")
    found = run_json("test", "--family=assignment", "--sampler=first.py:rule", "--generated=0", code=1)
    assert len(found["instance"]["edges"]) <= 6
    assert run(*found["rerun"].split()[1:]).exit_code == 1


@pytest.mark.slow
def test_a_table_of_times_is_an_instance(tmp_path):
    (path := tmp_path / "three.csv").write_text("machine,a,b,c\nfast,9,9,9\nslow1,10,10,10\nslow2,10,10,10\n")
    for rule, code in ("best", 0), ("quickest", 1):
        assert run("test", path, "--family=makespan", f"--sampler={schedulers.__file__}:{rule}").exit_code == code


def test_a_greedy_rule_on_the_instance_fails_with_its_own_lp():
    def quickest(instance, rng):
        edges = instance["edges"]
        chosen = {edge["job"]: edge for edge in sorted(edges, key=lambda edge: -edge["time"])}
        return [int(chosen[edge["job"]] is edge) for edge in edges]

    options = {"own_lp": True, "derandomized": True, "only": "assigned,makespan", "generated": 0, "shrink": False}
    assert failing(er.check_sampler(quickest, "schedule", **options).guarantees) == {"makespan"}


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("makespan", [[1, 2], [3]], "a row for each machine"),
        ("makespan", assignment("schedule", [("A", "j", 1), ("B", "k", 1)]), "has no time on"),
        ("makespan", assignment("schedule", [("A", "j", 1)], machines={"A": {"capacity": 1}}), "no capacity"),
        ("assignment", assignment("schedule", [("A", "j", 1)]), "needs a limit"),
        ("assignment", (THREE, THREE, [9]), "a limit for each row"),
        ("subset", (3, 4), "k from 0 to n"),
        ("subset", [0.5, 0.25, 0.25], r"is \(n, k\)"),
        ("subset", er.bipartite([0.25, 0.75]), "must be k/n"),
        ("shuffle", 0, "n is from 1"),
    ],
)
def test_an_instance_outside_the_family_is_refused(name, given, cause):
    with pytest.raises(er.InputError, match=cause):
        er.check_sampler(lambda *arguments: [], instances=given, family=name)


def test_a_function_with_other_parameters_is_told_the_call():
    with pytest.raises(er.InputError, match=r"with \(n, k\)"):
        er.check_sampler(lambda n: [0], instances=(2, 1), family="subset")


def swapping(highest):
    def shuffle(n, rng):
        items = list(range(n))
        for place in reversed(range(1, n)):
            other = rng.randint(0, highest(place, n))
            items[place], items[other] = items[other], items[place]
        return items

    return shuffle


def window(n, k, rng):
    start = rng.randrange(n)
    return [(start + step) % n for step in range(k)]


def by_retries(n, k, rng):
    chosen = set()
    while len(chosen) < k:
        chosen.add(rng.randrange(n))
    return chosen


def rotation(n, rng):
    return window(n, n, rng)


@pytest.mark.parametrize(
    ("name", "code", "given", "lines"),
    [
        ("subset", lambda n, k, rng: rng.sample(range(n), k), [(4, 2), (3, 0), (3, 3)], set()),
        ("subset", by_retries, (4, 2), set()),
        ("subset", window, (4, 2), {"uniform"}),
        ("subset", lambda n, k, rng: rng.choices(range(n), k=k), (3, 2), {"distinct", "uniform"}),
        ("subset", lambda n, k: range(k - 1), (3, 2), {"distinct", "uniform", "marginals"}),
        ("shuffle", swapping(lambda place, n: place), [1, 4], set()),
        ("shuffle", swapping(lambda place, n: place - 1), 3, {"marginals", "uniform"}),
        ("shuffle", swapping(lambda place, n: n - 1), 3, {"marginals", "uniform"}),
        ("shuffle", rotation, 3, {"uniform"}),
        ("shuffle", lambda n: {*range(n)}, 3, {"runs"}),
    ],
)
def test_subsets_and_shuffles_are_judged_on_whole_outcomes(name, code, given, lines):
    report = er.check_sampler(code, instances=given, family=name, samples=300, max_paths=200)
    assert failing(report.guarantees) == lines


def test_outcomes_that_are_too_many_to_list_are_still_judged():
    assert "uniform" in failing(er.check_sampler(rotation, instances=8, family="shuffle", samples=50).guarantees)
    sampled = {"max_paths": 1, "samples": 500}
    assert failing(er.check_sampler(rotation, instances=12, family="shuffle", **sampled).guarantees) >= {"pairs"}
    assert failing(er.check_sampler(window, instances=(30, 10), family="subset", **sampled).guarantees) >= {"pairs"}
    assert er.check_sampler(swapping(lambda place, n: place), instances=12, family="shuffle", **sampled).holds


@pytest.mark.slow
def test_a_subset_that_goes_wrong_only_at_size_fails():
    def choose(n, k, rng):
        return rng.sample(range(n), k) if n < 100 else window(n, k, rng)

    assert not er.check_sampler(choose, family="subset", generated=4, size=200, shrink=False).holds


def test_the_corpus_lists_valid_outcomes():
    counts = {
        (name, case["name"]): len(case["valid_outcomes"])
        for name in ("subset", "shuffle", "makespan")
        for case in corpus.corpus(family=name)
    }
    assert [
        counts[key] for key in [("subset", "two-of-four"), ("shuffle", "four"), ("makespan", "one-fast-machine")]
    ] == [6, 24, 24]


@pytest.mark.parametrize(
    ("name", "given", "right", "wrong"),
    [
        ("subset", (3, 2), [[0, 1], [2, 1], [0, 2]], [[0, 1], [1, 2]]),
        ("shuffle", 3, [*map(list, permutations(range(3)))], [[0, 1, 2], [1, 2, 0], [2, 0, 1]]),
        ("makespan", THREE, [[0, 1, 2], [0, 0, 1]], [[0, 0, 0]]),
    ],
)
def test_recorded_draws_are_lists_of_positions(name, given, right, wrong):
    assert er.check_sampler(draws=right * 100, instances=given, family=name).holds
    assert not er.check_sampler(draws=wrong * 100, instances=given, family=name).holds


def test_a_promise_gets_the_arguments_and_the_positions():
    def spread(times, outcome):
        return times == THREE and len(set(outcome)) == 3

    for rule, lines in (schedulers.best, set()), (lambda times: [0, 0, 1], {"spread"}):
        assert failing(er.check_sampler(rule, instances=THREE, family="makespan", promise=spread).guarantees) == lines


@pytest.mark.parametrize(
    ("name", "given", "answer", "holds"),
    [
        ("makespan", THREE, "list(range(len(asked['times'])))", True),
        ("makespan", THREE, "[0, 0, 0]", False),
        (
            "assignment",
            (THREE, [[1] * 3] * 3, [10] * 3),
            "[len(asked[key]) - 1 for key in ('costs', 'limits')] + [0]",
            True,
        ),
        ("subset", (4, 2), "random.sample(range(asked['n']), asked['k'])", True),
        ("shuffle", 3, "random.sample(range(asked['n']), asked['n'])", True),
    ],
)
def test_a_program_gets_the_same_arguments(name, given, answer, holds):
    program = (
        "import json, random, sys\n"
        "for asked in map(json.loads, sys.stdin):\n"
        "    random.seed(asked['seed'])\n"
        f"    print(json.dumps({{'samples': [{answer} for _ in range(asked['samples'])]}}), flush=True)"
    )
    assert er.check_sampler([sys.executable, "-c", program], instances=given, family=name, samples=60).holds == holds


def even_order(n, rng):
    items = list(range(n))
    for _ in range(2 * n * n):
        one, other = rng.sample(range(n), 2)
        items[one], items[other] = items[other], items[one]
    return items


def from_few_seeds(n, k, rng):
    seed = int(rng.randrange(300))
    return sorted(range(n), key=lambda item: sha256(f"{seed} {item}".encode()).digest())[:k]


@pytest.mark.parametrize(
    ("name", "code", "given", "shown"),
    [("shuffle", even_order, 8, "share_of_odd_permutations"), ("subset", from_few_seeds, (40, 20), "furthest_off")],
)
def test_samples_of_many_outcomes_show_their_parity_and_repeats(name, code, given, shown):
    report = er.check_sampler(code, instances=given, family=name, samples=400, max_paths=1, only="uniform")
    (broken,) = (each for each in report.guarantees if not each.holds)
    assert shown in broken.witness and "samples test only" in broken.statement
