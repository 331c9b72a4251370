"""Rounding that keeps the sums of two nested families of sets of edges.

`families` splits the sets in two, `flow` turns the two families into a network for dependent rounding, and `quotas`
finds the sets of an instance. See Budish, Che, Kojima and Milgrom, Designing Random Allocation Mechanisms, 2013.
"""
