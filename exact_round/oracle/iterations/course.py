"""The earlier names of `constraints`."""

from exact_round.oracle.iterations.constraints import Course, course_of

__all__ = ["Course", "course_of"]
