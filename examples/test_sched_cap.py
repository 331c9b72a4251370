"""Run with `pytest examples`. The fixture `assert_sampler` comes with the package."""

from sched_cap import sched_cap
from sched_cap_lp import schedule


def test_the_rounding(assert_sampler):
    assert_sampler(sched_cap, problem="schedule")


def test_the_whole_algorithm(assert_sampler):
    assert_sampler(schedule, problem="schedule", own_lp=True)
