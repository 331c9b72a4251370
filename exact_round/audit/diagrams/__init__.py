"""Exact answers from the graph of a walk's merged states, with no list of outcomes.

An outcome is a path from the first state to the end, and a hundred items have some 10³⁰ of them on a few
thousand states. Whatever is linear in the outcome adds up along a path, so one pass over the states answers it.
"""
