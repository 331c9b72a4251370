"""A function gets the kind of randomness that it asks for, and is not blamed for our choice."""

import os
import random
import sys

import numpy as np
import pytest
from support import failing

import exact_round as er

X = [0.25, 0.5, 0.75, 0.5]


def systematic(p, u):
    return np.diff(np.floor(np.append(0, p.cumsum()) + u))


def seed_or_none(p, random_state=None):
    return systematic(p, np.random.RandomState(random_state).rand())


def seed_by_annotation(p, random_state: int = 808):
    return systematic(p, np.random.RandomState(random_state).rand())


def seed_by_name(p, seed):
    return systematic(p, random.Random(seed).random())


def numpy_module(p, rng=np.random):
    return systematic(p, rng.rand())


def standard_module(p, rng=random):
    return systematic(p, rng.randrange(2**53) / 2**53)


def legacy_by_annotation(p, source: np.random.RandomState):
    return systematic(p, source.random_sample())


def standard_unsaid(p, rng):
    return systematic(p, rng.getrandbits(53) / 2**53)


def check(sampler, x=X, **options):
    return er.check_sampler(sampler, instances=x, family="k-of-n", takes="array", skip="correlation", **options)


@pytest.mark.parametrize(
    "sampler", [seed_by_annotation, seed_by_name, numpy_module, standard_module, legacy_by_annotation]
)
def test_a_default_a_name_or_an_annotation_says_what_to_hand_over(sampler):
    report = check(sampler, samples=500)
    assert report.holds and not report.notes


@pytest.mark.parametrize("sampler", [seed_or_none, standard_unsaid])
def test_other_kinds_are_tried_after_a_crash(sampler):
    report = check(sampler, samples=500)
    assert report.holds and report.notes[0].startswith("It was handed")


def test_a_crash_with_every_kind_is_a_failure():
    report = check(lambda p, rng: p.no_such_method())
    assert failing(report.guarantees) == {"runs"} and "no_such_method" in str(report)


def test_another_kind_hides_no_bias():
    report = check(lambda p, random_state=None: systematic(p, np.random.RandomState(random_state).rand() / 2))
    assert failing(report.guarantees) == {"marginals"}


@pytest.mark.parametrize(
    "uniform",
    [
        lambda rng: float(str(rng.random())),
        lambda rng: np.float32(rng.random()),
        lambda rng: rng.normal() % 1,
        lambda rng: np.sin(rng.random() * 1e6) * 1e6 % 1,
        lambda rng: int.from_bytes(os.urandom(4)) / 2**32,
    ],
)
def test_advice_on_losing_exact_mode_names_none_of_our_classes(uniform):
    report = check(lambda p, rng: systematic(p, uniform(rng)), samples=200)
    ours = {name for module in oracle_modules() for name, value in vars(module).items() if is_ours(value)}
    assert len(ours) > 20 and report.mode == "statistical" and report.reasons
    assert not ours & {word.strip("'\"(),.;:`") for reason in report.reasons for word in reason.split()}


def test_a_draw_in_an_answer_is_not_taken_for_a_seed():
    report = check(lambda p, rng: [rng.random() * 1e-12, 1], [0, 1], samples=20, tolerance=1e-9)
    assert report.holds and "do not print, log or return it" in report.reasons[0]


def oracle_modules():
    return [module for name, module in sys.modules.items() if name.startswith("exact_round.oracle.exact")]


def is_ours(value):
    return isinstance(value, type) and value.__module__.startswith("exact_round.oracle")


def drops_small_units(p, rng):
    q = np.where(p < 1e-5, 0, p)
    if (open_ := (q > 0) & (q < 1)).any():
        q[open_] *= (p.sum() - (q == 1).sum()) / q[open_].sum()
    return systematic(q, rng.random())


def in_blocks_of_sixteen(p, rng):
    return np.concatenate([systematic(p[k : k + 16], rng.random()) for k in range(0, len(p), 16)])


def test_default_instances_have_small_entries():
    report = check(drops_small_units, None, generated=0, shrink=False)
    assert report.mode == "exact" and "marginals" in failing(report.guarantees)


@pytest.mark.slow
@pytest.mark.large
def test_default_instances_have_long_vectors():
    assert failing(check(in_blocks_of_sixteen, None).guarantees) == {"degrees"}


def first_of_two(number):
    return [int(number == 1), int(number != 1)]


def standard_randint(x, rng=None):
    return first_of_two((rng or random.Random()).randint(1, 4))


def standard_off_by_one(x, rng=None):
    return first_of_two((rng or random.Random()).randint(1, 5))


def numpy_randint(x, rng=None):
    return first_of_two((rng or np.random.RandomState()).randint(1, 5))


def numpy_off_by_one(x, rng=None):
    return first_of_two((rng or np.random.RandomState()).randint(1, 4))


@pytest.mark.parametrize("takes", ["array", "list"])
@pytest.mark.parametrize("sampler", [standard_randint, standard_off_by_one, numpy_randint, numpy_off_by_one])
def test_no_guess_decides_where_randint_ends(sampler, takes):
    report = er.check_sampler(sampler, instances=[0.25, 0.75], family="k-of-n", takes=takes, samples=300)
    assert (report.holds, report.mode) == ("off" not in sampler.__name__, "exact")


def test_a_required_generator_with_randint_must_be_named():
    with pytest.raises(er.InputError, match="annotate its parameter"):
        check(lambda x, rng: first_of_two(rng.randint(1, 5)), [0.25, 0.75])


def test_making_a_seed_is_no_draw_of_the_code():
    def refuses_zeros(p, seed=None):
        if not p.all():
            raise ValueError("zeros are not supported")
        return systematic(p, np.random.default_rng(seed).random())

    report = check(refuses_zeros, [[0, 0.5, 0.5], X], samples=300)
    assert report.holds and list(report.refused) == ["ValueError: zeros are not supported"]
