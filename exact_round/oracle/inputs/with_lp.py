"""The default instances, fitted for code that solves their LP itself."""

from exact_round.catalog import EXAMPLES
from exact_round.run.instance import Instance


def with_lp(checked: Instance, turn: int, large: bool) -> Instance:
    return EXAMPLES[checked.problem].for_own_lp(checked, turn, large)
