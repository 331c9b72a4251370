"""Promises about a mean that one outcome can refute.

If a mean is promised to be at least b, and the hard guarantees allow no outcome above b, then every outcome must be at
b. So a job with a fairness of 1 must always run, and under a budget of 0 nothing may cost anything.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, Rounded, span, verdict
from exact_round.model.judging import EdgeCounts
from exact_round.model.prepared import Form
from exact_round.model.promises import Marginals, Means
from exact_round.rational import ZERO, Q, total

_CAUSE = "no valid outcome can make up for this one, so the mean is missed"


class Certainties:
    """For outcomes that are held to 0 or 1 on each edge, and to these `counts`."""

    def __init__(self, promises: Sequence[object], counts: Sequence[EdgeCounts], tolerance: Q) -> None:
        self._counts, self._tolerance = counts, tolerance
        self._means = [each for each in promises if isinstance(each, Means)]
        self._means += [self._at_nodes(each) for each in promises if isinstance(each, Marginals)]
        self._stars = cache(lambda: [each.side.all_stars() for each in counts])
        self._most: dict[tuple[str, int, int], Q] = {}
        """`_greatest`, by a promise's name, the number of its row, and the sign."""

    def broken_by(self, outcome: Rounded) -> list[Guarantee]:
        """One outcome cannot show that such a promise holds, so there is a verdict only on those that it refutes."""
        found = (verdict(each.name, each.source, each.statement, self._breaches(each, outcome)) for each in self._means)
        return [each for each in found if not each.holds]

    def _at_nodes(self, marginals: Marginals) -> Means:
        """The marginals settle each node's mean number of edges. These are the nodes where that is at a limit."""
        rows = []
        for each in self._counts:
            side = each.side
            nodes = zip(side.names, side.forms(), side.sums(marginals.expected), each.ranges, strict=True)
            for node, form, mean, allowed in nodes:
                if mean in (allowed["low"], allowed["high"]):
                    rows.append((f"the edges at {side.kind} {node}", form, span(mean, mean)))
        return Means(marginals.name, marginals.source, marginals.statement, rows)

    def _breaches(self, promise: Means, outcome: Rounded) -> Iterator[Data]:
        for row, (label, weights, allowed) in enumerate(promise.rows):
            value = total(weight * outcome[edge] for edge, weight in weights.items() if outcome[edge])
            for sign, bound in (1, allowed["low"]), (-1, allowed["high"]):
                if bound is None or sign * value >= sign * bound:
                    continue
                key = promise.name, row, sign
                if key not in self._most:
                    self._most[key] = self._greatest({edge: sign * weight for edge, weight in weights.items()})
                slack = self._tolerance * total(abs(Q(weight)) for weight in weights.values())
                if self._most[key] <= sign * bound and abs(value - bound) > slack:
                    yield {"of": label, "value": value, "promised_mean": allowed, "cause": _CAUSE}

    def _greatest(self, weights: Form) -> Q:
        """No valid outcome gives more. Each side's counts give such a bound, as each node takes its best edges."""
        bounds = []
        for each, stars in zip(self._counts, self._stars(), strict=True):
            bound = ZERO
            for node in {each.side.of[edge] for edge in weights}:
                best = sorted((weights.get(edge, 0) for edge in stars[node]), reverse=True)
                low, high = each.ranges[node]["low"], each.ranges[node]["high"]
                wanted = max(sum(weight > 0 for weight in best), int(low or 0))
                bound += total(best[: wanted if high is None else min(wanted, int(high))])
            bounds.append(bound)
        return min(bounds)
