"""The default instances, fitted for code that solves their LP itself. Their points show what is feasible."""

from collections import Counter

from exact_round.run.instance import Instance, checked_instance
from exact_round.run.result import solve


def with_lp(checked: Instance, turn: int, large: bool) -> Instance:
    """An instance that is feasible without its point. By `turn`, a schedule poses each of its three LPs."""
    data = checked.to_dict()
    if checked.problem == "outliers" and data.get("budget") is not None:
        # The expensive edges must be guessed within the budget, which takes exponential time on a large instance.
        data["budget"] = None if large else max(data["budget"], solve(checked, seed=0).cost or 0)
    elif not all("x" in edge for edge in data["edges"]):
        return checked
    elif checked.problem == "matching":
        # The LP gives a job exactly its requirement, where a point may give it more.
        rounded = solve(checked, seed=0).rounded
        degrees = Counter(edge["job"] for edge, value in zip(data["edges"], rounded, strict=True) if value)
        data["jobs"] = {edge["job"]: {"requirement": degrees[edge["job"]]} for edge in data["edges"]}
        data["edges"] = [{key: value for key, value in edge.items() if key != "x"} for edge in data["edges"]]
    elif checked.problem == "schedule" and turn % 3 == 1:
        data["budget"] = sum(edge["cost"] * edge["x"] for edge in data["edges"])
    elif checked.problem == "schedule" and turn % 3 == 2:
        for machine in dict.fromkeys(edge["machine"] for edge in data["edges"]):
            used = [edge for edge in data["edges"] if edge["machine"] == machine and edge["x"]]
            load = sum(edge["time"] * edge["x"] for edge in used)
            data["machines"].setdefault(machine, {})["limit"] = max([load, *(edge["time"] for edge in used)])
    return checked_instance(data)
