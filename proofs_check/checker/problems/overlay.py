"""Section 5: `overlay`, with Lemma 5.3 as repaired."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from math import ceil, prod
from typing import NamedTuple

from proofs_check.checker.graph import Graph, field_of, stars
from proofs_check.checker.linear import LinearProgram, LinearRow, Named
from proofs_check.checker.reading import Node, Number, require, tidy
from proofs_check.checker.reals import GRID, floor_ln
from proofs_check.checker.replay import Row, Steps, Walk, comes_up
from proofs_check.checker.rows import Rows, Vector, dot, near, require_rows
from proofs_check.checker.run import Derived, Run
from proofs_check.checker.search import has_point

CAVEATS = {
    "lp_value": "It is optimal with logarithms rounded against the network, so a design may cost less.",
    "fractional": "Logarithms were rounded in the network's favour; nothing shows that they had to be.",
}


def joined(*names: str) -> str:
    """Names joined by slashes, with slashes and backslashes escaped."""
    return "/".join(name.replace("\\", "\\\\").replace("/", "\\/") for name in names)


def _by_stream(entries: Node, owner: str, fields: str) -> dict[str, Node]:
    listed = [entry.only(f"{owner} stream {fields}") for entry in entries.items()]
    table = {joined(entry[owner].name(), entry["stream"].name()): entry for entry in listed}
    entries.expect(len(table) == len(listed), "an entry is listed twice")
    return table


def _weight(chance: Number, up: bool) -> Number:
    """−ln chance, rounded up or down."""
    return tidy(Fraction(-floor_ln(chance, GRID) if up else floor_ln(chance, -GRID), GRID))


class Overlay(Graph):
    """The network. If it has chances and not weights, `generous` rounds their logarithms in its favour."""

    def __init__(self, instance: Node, generous: bool = False) -> None:
        kinds = {"reflector": "fanout color cost", "sink": "", "stream": ""}
        super().__init__(instance, kinds, "weight failure cost x", Node.amount)
        reflectors = self.records["reflector"]
        demands = _by_stream(instance["demands"], "sink", "weight reliability")
        feeds = _by_stream(instance["feeds"].otherwise([]), "reflector", "cost failure")
        feed_of = [joined(reflector, stream) for reflector, _, stream in self.ends]
        demand_of = [joined(sink, stream) for _, sink, stream in self.ends]
        instance["feeds"].expect(not instance["feeds"].present or feeds.keys() >= set(feed_of), "an edge has no feed")

        self.sinks = len({demand["sink"].text() for demand in demands.values()})
        self.owner = dict(zip(feed_of, self.end["reflector"], strict=True))
        self.opening = field_of(reflectors, "cost", Node.amount, 0)
        self.feeding = dict.fromkeys(feed_of, 0) | field_of(feeds, "cost", Node.amount)
        self.fanouts = field_of(reflectors, "fanout", Node.quota)
        colors = field_of(reflectors, "color", Node.name)
        color_of = (joined(sink, stream, colors[r]) if r in colors else None for r, sink, stream in self.ends)
        self.reflectors = Rows("fanout", self.at["reflector"], most=self.fanouts)
        self.colors = Rows("color", stars(color_of), most=1)
        self.feeds = Rows("feed", stars(feed_of))

        entries, upstream = [*self.edges, *demands.values()], field_of(feeds, "failure", Node.share)
        self.by_risk = any(entry["failure"].present or entry["reliability"].present for entry in entries)
        for entry in entries if self.by_risk else feeds.values():
            barred = entry["weight" if self.by_risk else "failure"]
            barred.expect(not barred.present, "give weights throughout, or failures and reliabilities throughout")
        self.needs: dict[str, Number] = dict.fromkeys([*demands, *demand_of], 0)
        if self.by_risk:
            self.risks = {name: 1 - demand["reliability"].share() for name, demand in demands.items()}
            instance["demands"].expect(all(self.risks.values()), "a reliability must be below 1")
            self.needs |= {name: _weight(risk, not generous) for name, risk in self.risks.items()}
            links = zip(self.each("failure", Node.share), feed_of, strict=True)
            self.failures = [1 - (1 - link) * (1 - upstream.get(feed, 0)) for link, feed in links]
            weights = [self.needs[name] for name in demand_of]  # An edge weighs at most what its demand needs.
            for edge, failure in enumerate(self.failures):
                if failure > self.risks.get(demand_of[edge], 1):
                    weights[edge] = min(weights[edge], _weight(failure, generous))
        else:
            weights = self.each("weight", Node.amount)
            self.needs |= {name: demand["weight"].amount() for name, demand in demands.items()}
        self.demands = Rows("weight", {name: [] for name in demands} | stars(demand_of), weights, self.needs)

    def lp_color(self) -> LinearProgram:
        program = LinearProgram({str(edge): cost for edge, cost in enumerate(self.costs)})
        program.costs |= {f"z:{name}": cost for name, cost in self.opening.items()}
        for feed, star in self.feeds.edges.items():
            program.costs[f"y:{feed}"] = self.feeding[feed]
            program.rows[f"open:{feed}"] = LinearRow({f"y:{feed}": 1, f"z:{self.owner[feed]}": -1}, (None, 0))
            program.add(Rows("fed", {str(edge): [edge] for edge in star}, most=0), {f"y:{feed}": -1})
        for name, limit in self.fanouts.items():
            program.add(Rows("fanout", {name: self.reflectors.edges[name]}, most=0), {f"z:{name}": -limit})
        program.add(self.demands)
        program.add(self.colors)
        return program

    def price(self, point: Vector) -> Number:
        """The edges' cost, and the whole cost of each reflector and feed in use."""
        used = [self.opening[name] for name, use in self.reflectors.sums(point).items() if use]
        used += [self.feeding[name] for name, use in self.feeds.sums(point).items() if use]
        return dot(self.costs, point) + sum(used)

    def answer(self, design: Vector) -> Number:
        """The price of a design that keeps every constraint, with reliabilities as exact products."""
        if self.by_risk:
            for name, risk in self.risks.items():
                failure = prod(self.failures[edge] for edge in self.demands.edges[name] if design[edge])
                require(failure <= risk, "improved", f"it breaks the reliability of {name}")
        else:
            require_rows(design, "improved", self.demands)
        require_rows(design, "improved", self.reflectors, self.colors)
        return self.price(design)

    def meets(self, x: Vector, weight: Number = 1, fanout: int = 1) -> bool:
        """Whether x has this share of every weight, at most this multiple of every fanout, and no colour above 1."""
        demands = self.demands.between(least={name: weight * need for name, need in self.needs.items()})
        reflectors = self.reflectors.between(most={name: fanout * limit for name, limit in self.fanouts.items()})
        return demands.hold(x) and reflectors.hold(x) and self.colors.hold(x)


class Opening(NamedTuple):
    """A draw of the first stage: its factor b, the reflectors that open, and the feeds that they get."""

    boost: Number
    opened: Sequence[str]
    fed: Sequence[str]


def after_draw(net: Overlay, point: Named, lp_value: Number, draw: Opening) -> Vector | None:
    """The point that a draw leaves, or None if it fails the acceptance test."""
    x: list[Number] = [0] * len(net.edges)
    for feed in draw.fed:
        for edge in net.feeds.edges[feed]:
            x[edge] = Fraction(point.get(str(edge), 0), min(1, draw.boost * point[f"y:{feed}"]))
    for name, used in net.colors.sums(x).items():
        for edge in net.colors.edges[name]:
            x[edge] = Fraction(x[edge], max(1, used))
    cost = dot(net.costs, x) + sum(net.opening[name] for name in draw.opened) + sum(net.feeding[f] for f in draw.fed)
    return x if net.meets(x, Fraction(3, 4), 2) and cost <= 2 * draw.boost * lp_value else None


def first_stage(run: Run, net: Overlay, point: Named, lp_value: Number) -> Vector | None:
    """The point that the accepted draw leaves. Unless the coins are external, replay all the draws that led to it."""
    start = run.instance["boost"].otherwise(floor_ln(max(net.sinks, 1), 64) + 1).number()
    stated = Opening(run.proof["boost"].number(1), run.proof["opened"].texts(), run.proof["fed"].texts())

    def chances(b: Number) -> tuple[Named, Named]:
        """That each reflector opens; and that each feed is sent, if its reflector is open."""
        z = {name: min(1, b * point.get(f"z:{name}", 0)) for name in net.opening}
        return z, {f: Fraction(min(1, b * point.get(f"y:{f}", 0)), z[owner] or 1) for f, owner in net.owner.items()}

    if run.steps.coins == "external":
        doubled = Fraction(stated.boost, start)
        require(doubled.denominator == 1 == doubled.numerator.bit_count(), "first stage", "b is no doubling")
        z, y = chances(stated.boost)
        _could_be_drawn(stated.opened, z)
        _could_be_drawn(stated.fed, {feed: chance for feed, chance in y.items() if net.owner[feed] in stated.opened})
        # Where every chance is 0 or 1 the draw is the LP's own point, which is always accepted.
        uncertain = any(0 < chance < 1 for table in chances(Fraction(stated.boost, 2)) for chance in table.values())
        require(doubled == 1 or uncertain, "first stage", "no draw could fail at half this b")
        x = after_draw(net, point, lp_value, stated)
        require(x is not None, "first stage", "the draw fails the acceptance test")
    else:
        seed, draws = run.steps.seed or 0, count()
        for attempt in count():
            b = start * 2 ** (attempt // 4)
            z, y = chances(b)
            opened = [name for name in z if comes_up("first", seed, next(draws), z[name])]
            fed = [feed for feed in y if comes_up("first", seed, next(draws), y[feed]) and net.owner[feed] in opened]
            draw = Opening(b, opened, fed)
            x = after_draw(net, point, lp_value, draw)
            if x is not None:
                break
        require(draw == stated, "first stage", "the seed gives another draw")
    return x


def _could_be_drawn(listed: Sequence[str], chances: Named) -> None:
    drawn = set(listed)
    require(len(drawn) == len(listed), "first stage", "the draw lists a reflector or a feed twice")
    for name in listed:
        require(chances.get(name), "first stage", f"the draw has {name}, which had no chance")
    for name, chance in chances.items():
        require(chance < 1 or name in drawn, "first stage", f"the draw lacks {name}, which was certain")


def second_stage(steps: Steps, net: Overlay, x: Vector, fanouts: Named, sharp: bool) -> Vector:
    """Replay the walk in LP-Color2, with weights pinned (R1), by the rules of erratum E10 if `sharp`, else of E9."""
    walk = Walk(x)
    families = net.reflectors.between(most=fanouts), net.demands.pinned(x), net.colors
    reflectors, weights, colors = (set(walk.add(rows)) for rows in families)

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        for row in touched:
            size = len(row.floating)
            if row in reflectors and (size == 1 or (size == 2 and row.tight())):  # D1″
                walk.drop(row)
            elif row in weights:
                own = colors.intersection(other for edge in row.floating for other in walk.rows_of[edge])
                if size == 1 or (sharp and size == 3 and any(len(c.floating) == 3 and c.tight() for c in own)):
                    walk.drop(row)
                for color in own:  # D2″
                    if len(color.floating) <= (2 if sharp else 4) and (row.live or not sharp):
                        walk.drop(color)

    return steps.round(walk, net.costs, rules)


def overlay(run: Run) -> Derived | None:
    run.instance["boost"].otherwise(1).number(least=1)
    net = strict = Overlay(run.instance)
    generous = Overlay(run.instance, generous=True) if net.by_risk else net
    proof, sharp = run.proof, run.method == "sharp"
    value = lp_value = None
    not_checked: tuple[str, ...] = ()
    if (x := net.given_x()) is not None:
        require(generous.meets(run.given(x)), "feasible", "x is not in LP-Color2")
    elif (x := run.point(len(net.edges))) is None:
        favoured = proof.only("generous proof")["generous"].of(bool)
        require(favoured == net.by_risk, "lp", "only logarithms rounded in the network's favour can show it infeasible")
        generous.lp_color().require_infeasible(proof["proof"])
        return None
    else:
        favoured = proof["generous"].of(bool)
        net, other = (generous, proof["strict_proof"]) if favoured else (strict, proof["generous_lp"])
        proof.only(f"generous proof point boost opened fed {other.key}")
        point = proof["point"].point()
        value = lp_value = net.lp_color().optimum(proof["proof"], point)
        if strict.demands == generous.demands:
            require(not favoured and not other.present, "lp", "rounding logarithms changes nothing here")
        elif favoured and other.present:
            strict.lp_color().require_infeasible(other)
        elif favoured:
            require(not has_point(strict.lp_color()), "lp", "the strict LP is feasible, so it is the one to round")
            not_checked = ("fractional",)
        elif other.present:
            lp_value = generous.lp_color().optimum(other.only("proof point")["proof"], other["point"].point())
        else:
            not_checked = ("lp_value",)
        drawn = first_stage(run, net, point, value)
        require(x == drawn, "fractional", "it is not the point that the first stage leaves")

    used = net.reflectors.sums(x)
    fanouts = {name: max(limit, ceil(used[name])) for name, limit in net.fanouts.items()}
    rounded = second_stage(run.steps, net, x, fanouts, sharp)
    guarantees = {
        "edges": near(rounded, x),
        "fanout": net.reflectors.between(most={name: limit + 1 for name, limit in fanouts.items()}).hold(rounded),
        "color": net.colors.between(most=2 if sharp else 4).hold(rounded),
        "weight": all(-rise < heaviest for rise, heaviest in net.demands.changes(x, rounded)),
    }
    cost = net.price(rounded)
    kept = {"cost": cost <= net.price(x)}
    if value is not None:
        kept["total-cost"] = cost <= 2 * proof["boost"].number() * value
    return Derived(rounded, cost, guarantees, kept, lp_value, not_checked=not_checked, answer=net.answer)
