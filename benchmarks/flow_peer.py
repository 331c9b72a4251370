"""What a chair might write instead: pandas and OR-Tools' minimum-cost flow. It prints the best fractional score.

It runs as a script of its own. Scores are cut to nine decimals, and a unit of flow is half a review.
"""

import sys

import numpy as np
import pandas as pd
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow


def best_score(path: str, requirement: int, capacity: int) -> float:
    """The optimum with no pair likelier than 1/2. The file is a list of pairs or a matrix."""
    table = pd.read_csv(path)
    if "score" in table:
        papers, reviewers = (pd.factorize(table[side])[0] for side in ("paper", "reviewer"))
        scores = table["score"].to_numpy()
    else:
        matrix = table.iloc[:, 1:].to_numpy()
        papers, reviewers = np.nonzero(~np.isnan(matrix))
        scores = matrix[papers, reviewers]
    first, count = papers.max() + 1, reviewers.max() + 1
    flow, sink, ones = SimpleMinCostFlow(), first + count, np.ones(count, dtype=int)
    flow.add_arcs_with_capacity_and_unit_cost(
        papers, first + reviewers, np.ones_like(papers), (-1e9 * scores).astype(int)
    )
    flow.add_arcs_with_capacity_and_unit_cost(first + np.arange(count), sink * ones, 2 * capacity * ones, 0 * ones)
    flow.set_nodes_supplies(np.arange(first), np.full(first, 2 * requirement))
    flow.set_node_supply(sink, -2 * requirement * first)
    if flow.solve() != flow.OPTIMAL:
        raise SystemExit("no optimal flow")
    return float(-flow.optimal_cost() / 2e9)


if __name__ == "__main__":
    print(best_score(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
