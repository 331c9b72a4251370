"""Files that go with an instance: rosters, capacities, conflicts, and constraints as OpenReview's matcher takes them.

A rule that is put on the wrong node leaves the right one free, so whatever could be read in two ways is refused.
"""
