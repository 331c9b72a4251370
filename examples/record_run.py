"""Save one run's points, for `exact-round check FILE --points OUT.npy`: python record_run.py FILE OUT.npy"""

import sys

import numpy as np
from sched_cap import sched_cap
from sched_cap_lp import schedule

import exact_round as er


def record(file, out):
    instance, rng, points = er.load(file).to_dict(), np.random.default_rng(0), []
    if "x" in instance["edges"][0]:
        start = [float(edge["x"]) for edge in instance["edges"]]
        sched_cap(instance, rng, points.append)
    else:
        start = schedule(instance, rng, points.append)["fractional"]
    np.save(out, [start, *points])


if __name__ == "__main__":
    record(*sys.argv[1:])
