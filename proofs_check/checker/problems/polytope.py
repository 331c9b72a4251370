"""RandMove on any polytope, with no row dropped."""

from proofs_check.checker.linear import Bounds, within
from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.replay import Walk
from proofs_check.checker.run import Derived, Run, dot


def polytope(run: Run) -> Derived:
    """`polytope`."""
    instance = run.instance.only("format problem x constraints bounds cost")
    run.method.text(["walk"])
    x = run.given([node.number() for node in instance["x"].items()])
    costs = [node.number() for node in instance["cost"].otherwise([0] * len(x)).items(len(x))]
    lower, upper = (node.maybe(Node.number) for node in instance["bounds"].otherwise([None, None]).items(2))
    require(all(within(value, (lower, upper)) for value in x), "feasible", "x is out of its bounds")

    walk = Walk(x, (lower, upper))
    rows: list[tuple[list[Number], Bounds]] = []
    for index, constraint in enumerate(instance["constraints"].items()):
        sense = constraint.only("coefficients sense rhs name")["sense"].text(["<=", "=", ">="])
        constraint["name"].maybe(Node.name)
        rhs = constraint["rhs"].number()
        coefficients = [node.number() for node in constraint["coefficients"].items(len(x))]
        rows.append((coefficients, (None if sense == "<=" else rhs, None if sense == ">=" else rhs)))
        walk.add(f"constraint:{index}", dict(enumerate(coefficients)), rows[-1][1])
    end = run.steps.replay(walk, costs)

    guarantees = {
        "feasible": all(within(dot(line, end), bounds) for line, bounds in rows),
        "face": all(dot(line, end) in bounds for line, bounds in rows if dot(line, x) in bounds),
        "vertex": walk.is_vertex(),
    }
    kept = {"cost": dot(costs, end) <= dot(costs, x)} if instance["cost"].value else {}
    return Derived(end, dot(costs, end), guarantees, kept)
