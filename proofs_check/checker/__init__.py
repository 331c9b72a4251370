"""The certificate checker: plain on purpose, and on the standard library alone.

Read `verify.py` first, then `rows.py`, `replay.py` and `linear.py`, then the module of the problem at hand.
"""
