"""RandMove on any polytope, with no row dropped."""

from proofs_check.checker.reading import Node, require
from proofs_check.checker.replay import Walk
from proofs_check.checker.rows import dot, total, within
from proofs_check.checker.run import Derived, Run


def polytope(run: Run) -> Derived:
    x = run.given(run.instance["x"].numbers())
    costs = run.instance["cost"].otherwise([0] * len(x)).numbers(len(x))
    lower, upper = (node.maybe(Node.number) for node in run.instance["bounds"].otherwise([None, None]).items(2))
    require(all(within(value, (lower, upper)) for value in x), "feasible", "x is out of its bounds")
    walk, rows = Walk(x, box=(lower, upper)), []
    for index, constraint in enumerate(run.instance["constraints"].items()):
        sense = constraint.only("coefficients sense rhs name")["sense"].text(["<=", "=", ">="])
        constraint["name"].maybe(Node.name)
        rhs, weights = constraint["rhs"].number(), constraint["coefficients"].numbers(len(x))
        least = None if sense == "<=" else rhs
        most = None if sense == ">=" else rhs
        rows.append(total(f"constraint:{index}", weights, least, most))
        walk.add(rows[-1])
    tight = [row for row in rows if walk.rows[row.kind].tight()]
    end = run.steps.replay(walk, costs)

    guarantees = {
        "feasible": all(row.hold(end) for row in rows),
        "face": all(row.pinned(x).hold(end) for row in tight),
        "vertex": not walk.freedom(),
    }
    kept = {"cost": dot(costs, end) <= dot(costs, x)} if run.instance["cost"].value else {}
    return Derived(end, dot(costs, end), guarantees, kept)
