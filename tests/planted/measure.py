"""Count the planted bugs that the oracle catches, and its false alarms. From tests/: `python -m planted.measure`."""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

import numpy as np

import exact_round as er
from exact_round.oracle.inputs import corpus
from exact_round.run.instance import quietly
from planted import truth
from planted.bugs import BUGS, KINDS, kind_of
from planted.versions import WALKS, correct_version

SIZES = (None, None, None, None, None, None, 12, 12, 20, 30, 50)
"""The sizes of correct runs, in turn. None is a hard case or a small instance. Every 101st run has 200 edges."""


def established(name):
    """What plain checks find that the bug breaks, as one of `KINDS` or "nothing"; and the finding in words."""
    broken, size = truth.verdict(BUGS[name])
    kind = {"nothing": "nothing", "invariant": "only an invariant"}.get(broken, "a promise")
    return kind, f"{broken}, at {size} edges" if size else broken


def failures(version, watched, **options):
    """The names of the lines that fail in a test with default settings."""
    with tempfile.TemporaryDirectory() as folder:
        sampler = version.save(Path(folder) / "planted_walk.py", watched)
        report = er.check_sampler(sampler, version.problem, method=version.method, **options)
    return [guarantee.name for guarantee in report.guarantees if not guarantee.holds]


def correct_run(number):
    """One run of a correct version on an instance: its description, and the oracle's failed lines on its points."""
    rng, walk = Random(number), list(WALKS)[number % len(WALKS)]
    described, version = correct_version(walk, rng)
    size = 200 if number % 101 == 100 else SIZES[number % len(SIZES)]
    small = truth.small_instances(version.problem)
    instance = corpus.large(version.problem, size, number).to_dict() if size else rng.choice(small)
    outcome, points = truth.run(version.load()["sample"], instance, rng)
    assert truth.broken_by_outcome(instance, outcome, version.method) is None, f"run {number} is not correct"
    rows = np.array([np.array(truth.start_of(instance), dtype=float), *points, outcome])
    with quietly():
        found = er.check(instance, points=rows, method=version.method)
    return f"{walk}, {rows.shape[1]} edges, {described}", [each for each in found.guarantees if not each.holds]


def measure_truth(names):
    wrong = 0
    for name in names:
        kind, finding = established(name)
        wrong += kind != kind_of(name)
        print(f"{name}: {finding}" + f"; LISTED AS BREAKING {kind_of(name)}" * (kind != kind_of(name)), flush=True)
    return not wrong


def measure_bugs(names, watched):
    caught, mode = Counter(), "with watch" if watched else "without watch"
    for name in names:
        started, failed = time.monotonic(), failures(BUGS[name], watched)
        caught[kind_of(name)] += bool(failed)
        print(f"{name}, {mode}: {', '.join(failed) or 'PASSES'} ({time.monotonic() - started:.0f} s)", flush=True)
    planted = Counter(map(kind_of, names))
    for kind in KINDS:
        print(f"Of {planted[kind]} changes that break {kind}, {caught[kind]} fail {mode}.")
    return not watched or caught == planted


def measure_correct_runs(count):
    alarms = 0
    for number in range(count):
        described, failed = correct_run(number)
        if failed:
            alarms += 1
            print(f"FALSE ALARM on run {number} ({described}): {failed[0].name}, {failed[0].witness}", flush=True)
    print(f"Of {count:,} correct runs, {alarms} fail.")
    return not alarms


def measure_correct_versions():
    alarms = 0
    for walk in WALKS:
        described, version = correct_version(walk, Random(walk))
        started = time.monotonic()
        alarms += bool(failed := failures(version, watched=True))
        print(f"{walk}, {described}: {', '.join(failed) or 'passes'} ({time.monotonic() - started:.0f} s)", flush=True)
    print(f"Of {len(WALKS)} correct versions, {alarms} fail a whole test.")
    return not alarms


def main():
    parts = {
        "truth": measure_truth,
        "watched": lambda names: measure_bugs(names, watched=True),
        "unwatched": lambda names: measure_bugs(names, watched=False),
        "runs": lambda names: measure_correct_runs(1_000),
        "versions": lambda names: measure_correct_versions(),
    }
    parser = argparse.ArgumentParser(prog="python -m planted.measure", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts), help="the parts to run")
    parser.add_argument(
        "--bugs", nargs="+", default=[""], metavar="TEXT", help="only bugs with such a text in their name"
    )
    options = parser.parse_args()
    names = [name for name in BUGS if any(text in name for text in options.bugs)]
    met = [parts[part](names) for part in options.parts]
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
