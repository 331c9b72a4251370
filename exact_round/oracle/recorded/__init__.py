"""Outcomes that a program or a past lottery has already written.

Whatever could be read in two ways is refused, since a misread column would be judged as a bias.
"""
