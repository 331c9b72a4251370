"""A plan that is announced before its seed exists, so that nobody can steer the draw.

A seed alone does not fix a draw: the order of the rows, the choice among tied optima and the choice of directions all
change it. A plan fixes the first two by storing them, and the third by naming a version of the rule.

`document` is the file and its digest. `reopening` makes the walk from the stored point, after `proofs` has checked the
stored proof in place of solving the LP. docs/reference/plans.md defines the format.
"""
