"""Judge a run of a walk by the points that it passes through.

`constraints` has our own walk's rows and rules. `runs` turns the points into iterations, a `follower` holds each to
those rows under all the `scenarios` that are possible, and `invariants` gives the verdicts.
"""
