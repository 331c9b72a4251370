"""Section 5: `overlay`, with Lemma 5.3 as repaired."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from math import ceil, prod

from proofs_check.checker.linear import LinearProgram
from proofs_check.checker.problems.relaxation import proves_infeasible, proves_optimal
from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.reals import ln, on_grid, times
from proofs_check.checker.replay import Row, Steps, Walk, comes_up
from proofs_check.checker.run import Derived, Edges, Run, dot, near
from proofs_check.checker.search import has_point


def joined(*names: str) -> str:
    """Names joined by slashes, with slashes and backslashes escaped."""
    return "/".join(name.replace("\\", "\\\\").replace("/", "\\/") for name in names)


def _by_name(entries: Node, first: str, second: str, fields: str) -> dict[str, Node]:
    listed = [entry.only(f"{first} {second} {fields}") for entry in entries.items()]
    table = {joined(entry[first].name(), entry[second].name()): entry for entry in listed}
    if len(table) != len(listed):
        raise entries.bad("an entry is listed twice")
    return table


def _by_risk(edges: Sequence[Node], demands: Iterable[Node], feeds: Iterable[Node]) -> bool:
    """Whether the network has failures and reliabilities. Otherwise it has weights; it never has both."""
    chances = [(edge, "failure") for edge in edges] + [(demand, "reliability") for demand in demands]
    by_risk = any(entry[chance].value is not None for entry, chance in chances)
    barred = [entry["weight" if by_risk else chance] for entry, chance in chances]
    for feed in feeds:
        feed["cost"].maybe(Node.amount)
        feed["failure"].maybe(Node.share)
        barred += [] if by_risk else [feed["failure"]]
    for node in barred:
        if node.value is not None:
            raise node.bad("give weights throughout, or failures and reliabilities throughout")
    return by_risk


class Overlay:
    """The network. Besides its three ends, each edge has a `feed`, a `demand` and, maybe, a `color` row."""

    def __init__(self, run: Run, generous: bool) -> None:
        self.edges = edges = Edges(run, "reflector sink stream", "weight failure cost x")
        reflectors = edges.table("reflector", "fanout color cost")
        colors = {name: node["color"].maybe(Node.name) for name, node in reflectors.items()}
        demands = _by_name(run.instance["demands"], "sink", "stream", "weight reliability")
        feeds = _by_name(run.instance["feeds"].otherwise([]), "reflector", "stream", "cost failure")
        edges.at |= {"feed": {}, "demand": {name: [] for name in demands}, "color": {}}
        edges.end |= {"feed": [], "demand": []}
        for edge, (reflector, sink, stream) in enumerate(zip(*list(edges.end.values())[:3], strict=True)):
            for kind, name in ("feed", joined(reflector, stream)), ("demand", joined(sink, stream)):
                edges.end[kind].append(name)
                edges.at[kind].setdefault(name, []).append(edge)
            if (color := colors[reflector]) is not None:
                edges.at["color"].setdefault(joined(sink, stream, color), []).append(edge)
        if run.instance["feeds"].value is not None and not edges.at["feed"].keys() <= feeds.keys():
            raise run.instance["feeds"].bad("an edge has no feed")

        def upstream(feed: str, key: str) -> Node:
            return feeds.get(feed, Node({}))[key].otherwise(0)

        self.sinks = len({demand["sink"].text() for demand in demands.values()})
        self.fanouts = {name: node["fanout"].maybe(Node.quota) for name, node in reflectors.items()}
        self.owner = {feed: edges.end["reflector"][star[0]] for feed, star in edges.at["feed"].items()}
        self.costs = edges.each("cost", Node.amount, 0)
        self.opening = {name: node["cost"].otherwise(0).amount() for name, node in reflectors.items()}
        self.feeding = {feed: upstream(feed, "cost").amount() for feed in self.owner}
        self.needs: dict[str, Number] = dict.fromkeys(edges.at["demand"], 0)
        self.by_risk = _by_risk(edges.nodes, demands.values(), feeds.values())
        if not self.by_risk:
            self.weights = edges.each("weight", Node.amount)
            self.needs |= {name: node["weight"].amount() for name, node in demands.items()}
            return
        self.risks = risks = {name: 1 - node["reliability"].share() for name, node in demands.items()}
        if not all(risks.values()):
            raise run.instance["demands"].bad("a reliability must be below 1")
        self.needs |= {name: on_grid(partial(ln, Fraction(1, risk)), not generous) for name, risk in risks.items()}
        self.weights, self.failures = [], []
        for link, feed, demand in zip(
            edges.each("failure", Node.share), edges.end["feed"], edges.end["demand"], strict=True
        ):
            failure, need = 1 - (1 - link) * (1 - upstream(feed, "failure").share()), self.needs[demand]
            self.failures.append(failure)
            alone = failure <= risks.get(demand, 1)
            self.weights.append(need if alone else min(need, on_grid(partial(ln, Fraction(1, failure)), generous)))

    def lp_color(self) -> LinearProgram:
        """LP-Color."""
        program, at = LinearProgram(), self.edges.at
        rows, columns = program.rows, program.columns
        columns |= {str(edge): (cost, (0, 1), {}) for edge, cost in enumerate(self.costs)}
        columns |= {f"z:{name}": (cost, (0, 1), {}) for name, cost in self.opening.items()}
        columns |= {f"y:{name}": (cost, (0, 1), {}) for name, cost in self.feeding.items()}

        def add(row: str, terms: Mapping[str, Number], lower: Number | None, upper: Number | None) -> None:
            rows[row] = lower, upper
            for column, coefficient in terms.items():
                columns[column][2][row] = coefficient

        for feed, star in at["feed"].items():
            add(f"open:{feed}", {f"y:{feed}": 1, f"z:{self.owner[feed]}": -1}, None, 0)
            for edge in star:
                add(f"fed:{edge}", {str(edge): 1, f"y:{feed}": -1}, None, 0)
        for name, limit in self.fanouts.items():
            if limit is not None:
                add(
                    f"fanout:{name}", {f"z:{name}": -limit} | dict.fromkeys(map(str, at["reflector"][name]), 1), None, 0
                )
        for name, star in at["demand"].items():
            add(f"weight:{name}", {str(edge): self.weights[edge] for edge in star}, self.needs[name], None)
        for name, star in at["color"].items():
            add(f"color:{name}", dict.fromkeys(map(str, star), 1), None, 1)
        return program

    def price(self, point: Sequence[Number]) -> Number:
        """The edges' cost, and the whole cost of each reflector and feed in use."""
        used = [self.opening[name] for name, use in self.edges.sums("reflector", point).items() if use]
        used += [self.feeding[name] for name, use in self.edges.sums("feed", point).items() if use]
        return dot(self.costs, point) + sum(used)

    def answer(self, design: Sequence[Number]) -> tuple[dict[str, bool], Number]:
        """Whether a design keeps each constraint, with reliabilities as exact products; and its cost."""
        sums, stars = self.edges.sums, self.edges.at["demand"]
        if self.by_risk:
            met = all(prod(self.failures[e] for e in stars[name] if design[e]) <= r for name, r in self.risks.items())
        else:
            met = all(weight >= self.needs[name] for name, weight in sums("demand", design, self.weights).items())
        fanouts = ((used, self.fanouts[name]) for name, used in sums("reflector", design).items())
        return {
            "a demand": met,
            "a fanout": all(limit is None or used <= limit for used, limit in fanouts),
            "a colour": all(used <= 1 for used in sums("color", design).values()),
        }, self.price(design)

    def meets(self, x: Sequence[Number], weight: Number, fanout: int) -> bool:
        """Whether x has this share of every weight, at most this multiple of every fanout, and no colour above 1."""
        sums = self.edges.sums
        return (
            all(have >= weight * self.needs[name] for name, have in sums("demand", x, self.weights).items())
            and all(
                (f := self.fanouts[name]) is None or used <= fanout * f for name, used in sums("reflector", x).items()
            )
            and all(used <= 1 for used in sums("color", x).values())
        )


def after_draw(
    net: Overlay,
    point: Mapping[str, Number],
    lp_value: Number,
    boost: Number,
    opened: Sequence[str],
    fed: Sequence[str],
) -> list[Number] | None:
    """The point that a draw leaves, or None if it fails the acceptance test."""
    x: list[Number] = [0] * len(net.costs)
    for feed in fed:
        for edge in net.edges.at["feed"][feed]:
            x[edge] = Fraction(point.get(str(edge), 0), min(1, boost * point[f"y:{feed}"]))
    for name, used in net.edges.sums("color", x).items():
        for edge in net.edges.at["color"][name]:
            x[edge] = Fraction(x[edge], max(1, used))
    cost = dot(net.costs, x) + sum(net.opening[name] for name in opened) + sum(net.feeding[name] for name in fed)
    return x if net.meets(x, Fraction(3, 4), 2) and cost <= 2 * boost * lp_value else None


def first_stage(run: Run, net: Overlay, lp_value: Number, point: Mapping[str, Number]) -> list[Number]:
    """Check the accepted draw. Unless the coins are external, replay all the draws that led to it."""
    default = max(1, ceil(on_grid(lambda digits: times(ln(max(net.sinks, 1), digits), 64), up=True)))
    start, boost = run.instance["boost"].otherwise(default).number(), run.proof["boost"].factor()
    opened, fed = ([node.text() for node in run.proof[key].items()] for key in ("opened", "fed"))

    def chances(b: Number) -> tuple[dict[str, Number], dict[str, Number]]:
        """That each reflector opens; and that each feed is sent, if its reflector is open."""
        z: dict[str, Number] = {name: min(1, b * point.get(f"z:{name}", 0)) for name in net.opening}
        return z, {f: Fraction(min(1, b * point.get(f"y:{f}", 0)), z[owner] or 1) for f, owner in net.owner.items()}

    if run.steps.coins == "external":
        doubled = Fraction(boost, start)
        require(doubled.denominator == 1 == doubled.numerator.bit_count(), "first stage", "b is no doubling")
        z, y = chances(boost)
        _could_be_drawn(opened, z)
        _could_be_drawn(fed, {feed: chance for feed, chance in y.items() if net.owner[feed] in opened})
        # Where every chance is 0 or 1 the draw is the LP's own point, which is always accepted.
        uncertain = any(0 < chance < 1 for table in chances(Fraction(boost, 2)) for chance in table.values())
        require(boost == start or uncertain, "first stage", "no draw could fail at half this b")
    else:
        flip, draws = partial(comes_up, "first", run.steps.seed or 0), count()
        for attempt in count():
            b = start * 2 ** (attempt // 4)
            z, y = chances(b)
            ups = [name for name, chance in z.items() if flip(next(draws), chance)]
            links = [feed for feed, chance in y.items() if flip(next(draws), chance) and net.owner[feed] in ups]
            if after_draw(net, point, lp_value, b, ups, links) is not None:
                require((b, ups, links) == (boost, opened, fed), "first stage", "the seed gives another draw")
                break
    x = after_draw(net, point, lp_value, boost, opened, fed)
    require(x is not None, "first stage", "the draw fails the acceptance test")
    require(x == run.x, "fractional", "it is not the point that the first stage leaves")
    return x or []


def _could_be_drawn(listed: Sequence[str], chances: Mapping[str, Number]) -> None:
    drawn = set(listed)
    require(len(drawn) == len(listed), "first stage", "the draw lists a reflector or a feed twice")
    for name in listed:
        require(chances.get(name), "first stage", f"the draw has {name}, which had no chance")
    for name, chance in chances.items():
        require(chance < 1 or name in drawn, "first stage", f"the draw lacks {name}, which was certain")


def relaxation(run: Run, strict: Overlay, generous: Overlay) -> tuple[Overlay, Number, Number, tuple[str, ...]]:
    """The network whose LP is rounded, that LP's optimum, the generous LP's, and what there is no evidence for."""
    is_generous = run.proof["generous"].flag()
    other = run.proof["strict_proof" if is_generous else "generous_lp"]
    run.proof.only(f"generous proof point boost opened fed {other.key}")
    net = generous if is_generous else strict
    value = proves_optimal(net.lp_color(), run.proof["proof"], run.proof["point"].point())
    if (strict.weights, strict.needs) == (generous.weights, generous.needs):
        require(not is_generous and other.value is None, "lp", "rounding logarithms changes nothing here")
        return net, value, value, ()
    if is_generous and other.value is None:
        require(not has_point(strict.lp_color()), "lp", "the strict LP is feasible, so it is the one to round")
        return net, value, value, ("fractional",)
    if is_generous:
        proves_infeasible(strict.lp_color(), other)
        return net, value, value, ()
    if other.value is None:
        return net, value, value, ("lp_value",)
    lower = proves_optimal(generous.lp_color(), other.only("proof point")["proof"], other["point"].point())
    return net, value, lower, ()


def overlay_walk(net: Overlay, x: Sequence[Number], fanouts: Mapping[str, int | None]) -> Walk:
    """The rows of LP-Color2, with weights pinned (reading R1)."""
    walk = Walk(list(x))
    for name, star in net.edges.at["reflector"].items():
        walk.add(f"fanout:{name}", dict.fromkeys(star, 1), (None, fanouts[name]))
    for name, star in net.edges.at["demand"].items():
        walk.add(f"weight:{name}", {edge: net.weights[edge] for edge in star}, "pinned")
    for name, star in net.edges.at["color"].items():
        walk.add(f"color:{name}", dict.fromkeys(star, 1), (None, 1))
    return walk


def second_stage(steps: Steps, net: Overlay, walk: Walk, sharp: bool) -> list[Number]:
    """Replay the walk with the rules of erratum E10 if `sharp`, else with those of E9."""

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        for row in touched:
            size = len(row.floating)
            if row.name.startswith("fanout:") and (size == 1 or (size == 2 and row.tight())):  # D1″
                walk.drop(row)
            elif row.name.startswith("weight:"):
                colors = [other for e in row.floating for other in walk.rows_of[e] if other.name.startswith("color:")]
                if size == 1 or (sharp and size == 3 and any(len(c.floating) == 3 and c.tight() for c in colors)):
                    walk.drop(row)
                for color in colors:  # D2″
                    if (len(color.floating) <= 2 and row.live) if sharp else len(color.floating) <= 4:
                        walk.drop(color)

    steps.replay(walk, net.costs, rules)
    return steps.complete(walk)


def overlay(run: Run) -> Derived | None:
    """`overlay`."""
    run.instance.only("format problem edges reflectors demands feeds boost")
    sharp = run.method.text(["sharp", "paper"]) == "sharp"
    run.instance["boost"].maybe(Node.factor)
    net = Overlay(run, generous=False)
    generous = Overlay(run, generous=True) if net.by_risk else net
    value = lp_value = None
    not_checked: tuple[str, ...] = ()
    if (given := net.edges.given_x()) is not None:
        x = run.given(given)
        require(generous.meets(x, 1, 1), "feasible", "x is not in LP-Color2")
    elif run.x is None:
        favoured = run.proof.only("generous proof")["generous"].flag()
        require(favoured == net.by_risk, "lp", "only logarithms rounded in the network's favour can show it infeasible")
        proves_infeasible(generous.lp_color(), run.proof["proof"])
        return None
    else:
        net, value, lp_value, not_checked = relaxation(run, net, generous)
        x = first_stage(run, net, value, run.proof["point"].point())

    sums = net.edges.sums
    fanouts = {
        name: f if (f := net.fanouts[name]) is None else max(f, ceil(used))
        for name, used in sums("reflector", x).items()
    }
    rounded = second_stage(run.steps, net, overlay_walk(net, x, fanouts), sharp)
    before, after, cost = sums("demand", x, net.weights), sums("demand", rounded, net.weights), net.price(rounded)
    heaviest = {
        name: max((net.weights[e] for e in star if x[e].denominator != 1), default=0)
        for name, star in net.edges.at["demand"].items()
    }
    guarantees = {
        "edges": near(rounded, x),
        "fanout": all(
            (f := fanouts[name]) is None or used <= f + 1 for name, used in sums("reflector", rounded).items()
        ),
        "color": all(used <= (2 if sharp else 4) for used in sums("color", rounded).values()),
        "weight": all(
            after[name] > before[name] - most or after[name] == before[name] for name, most in heaviest.items()
        ),
    }
    kept = {"cost": cost <= net.price(x)}
    if value is not None:
        kept["total-cost"] = cost <= 2 * run.proof["boost"].number() * value
    return Derived(rounded, cost, guarantees, kept, lp_value, not_checked=not_checked, answer=net.answer)
