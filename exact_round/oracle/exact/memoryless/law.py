"""The distribution of a chain, on the diagram that our own audits use."""

from collections.abc import Sequence

from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.oracle.exact.memoryless.chain import Chain, State
from exact_round.oracle.exact.memoryless.steps import Steps
from exact_round.rational import Q
from exact_round.walk.enumerator import End, Fork


def diagram_states(chain: Chain) -> list[Fork | End]:
    """What a diagram is made from."""

    def branches(state: State) -> list[Transition[State]]:
        return [Transition(way.chance, move.raised, move.later) for move, way in chain.ways.get(state, {}).items()]

    return states_of(chain.start.state, branches, chain.floors)


class JudgedLaw(DiagramLaw):
    """A group is negatively correlated, to within the tolerance, if the steps bound its excess by that."""

    def __init__(self, diagram: Diagram, steps: Steps, tolerance: Q) -> None:
        super().__init__(diagram)
        self._steps, self.tolerance = steps, tolerance

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        excesses = self._steps.excesses([[member.weights for member in group] for group in groups])
        return {number for number, excess in enumerate(excesses) if excess > self.tolerance}
