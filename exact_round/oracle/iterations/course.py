"""The earlier names of `Constraints`."""

from exact_round.oracle.iterations.constraints import Constraints

Course = Constraints
course_of = Constraints
