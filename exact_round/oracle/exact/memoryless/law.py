"""The distribution of a chain, on the diagram that our own audits use."""

from collections.abc import Sequence

from flint import fmpq_mat

from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.states import Branch, states_of
from exact_round.model.prepared import Form
from exact_round.oracle.exact.memoryless.chain import Chain, State
from exact_round.oracle.exact.memoryless.steps import Steps
from exact_round.rational import Q
from exact_round.walk.enumerator import End, Fork


def diagram_states(chain: Chain) -> list[Fork | End]:
    """What a diagram is made from."""

    def branches(state: State) -> list[Branch[State]]:
        return [Branch(way.chance, move.raised, move.later) for move, way in chain.ways.get(state, {}).items()]

    return states_of(chain.start.state, branches, chain.floors)


class ChainLaw(DiagramLaw):
    """In floats, every step shifts the mean of every later entry a little, so `Moments` would have no short cut."""

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """The mean of a product is the sum, over the branches, of what each adds times what it and later ones add."""
        diagram, size = self.diagram, len(forms)
        gains = [[sum(form.get(entry, 0) for entry in gain) for form in forms] for gain in diagram.gains]
        rows = [fmpq_mat([gain]) for gain in gains]
        # For each gain, summed over its branches by their probabilities: half of it, and all that comes later.
        halves = [fmpq_mat(1, size) for _ in gains]
        last_use = {child: n for n, node in reversed(list(enumerate(diagram.nodes))) for child in (node.up, node.down)}
        ahead = {len(diagram.nodes): fmpq_mat(1, size)}
        for number, node in reversed(list(enumerate(diagram.nodes))):
            ahead[number] = fmpq_mat(1, size)
            for chance, gain, child in node[:3], node[3:]:
                ahead[number] += (rows[gain] + ahead[child]) * chance
                if diagram.gains[gain]:
                    halves[gain] += (rows[gain] / 2 + ahead[child]) * (diagram.reach[number] * chance)
            for child in {node.up, node.down}:
                if last_use[child] == number:
                    del ahead[child]
        sums, means = [fmpq_mat(1, size) for _ in forms], ahead[0].entries()
        for weights, half in zip(gains, halves, strict=True):
            for place, weight in enumerate(weights):
                if weight:
                    sums[place] += half * weight
        return {
            (i, j): sums[i][0, j] + sums[j][0, i] - means[i] * means[j] for i in range(size) for j in range(i, size)
        }


class JudgedLaw(ChainLaw):
    """A group is negatively correlated, to within the tolerance, if the steps bound its excess by that."""

    def __init__(self, diagram: Diagram, steps: Steps, tolerance: Q) -> None:
        super().__init__(diagram)
        self._steps, self.tolerance = steps, tolerance

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        excesses = self._steps.excesses([[member.weights for member in group] for group in groups])
        return {number for number, excess in enumerate(excesses) if excess > self.tolerance}
