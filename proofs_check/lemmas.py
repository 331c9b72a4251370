"""The algebra that the paper calls simple or easy, as identities.

In the load lemmas a machine has k floating jobs with times p and values y when its load row is dropped,
and M is its longest fractional time, which reading R2 makes positive.
"""

from collections.abc import Iterator
from itertools import combinations

from sympy import symbols

from proofs_check.identities import Identity

alpha, beta, eps, M, C, c, d, h, j, n, s, t, v = symbols("alpha beta eps M C c d h j n s t v")
p1, p2, p3, y1, y2, y3 = symbols("p1:4 y1:4")
UP, DOWN, LENGTHS = beta / (alpha + beta), alpha / (alpha + beta), [alpha, beta, alpha + beta]


def rand_move() -> Iterator[Identity]:
    x, r = symbols("x r")
    yield Identity("the probabilities sum to 1", UP + DOWN - 1, positive=LENGTHS)
    yield Identity("RandMove is unbiased", UP * (x + alpha * r) + DOWN * (x - beta * r) - x, positive=LENGTHS)


def derandomising() -> Iterator[Identity]:
    """The branch against the cost's slope s does not raise the cost c."""
    yield Identity("going up", c - (c + alpha * s), [[alpha, -s]], [alpha], [-s], {s: -1})
    yield Identity("going down", c - (c - beta * s), [[beta, s]], [beta], [s])


def appendix() -> Iterator[Identity]:
    """η + γ ≤ a₁a₂, for the indicators (b = 1) and for their complements (b = 0)."""
    a1, a2 = symbols("a1 a2")
    for b, first, second, sign in (1, a1, a2, 1), (0, 1 - a1, 1 - a2, -1):
        up, down = sign * alpha, -sign * beta
        both = first * second - UP * (first + up) * (second - up) - DOWN * (first + down) * (second - down)
        yield Identity(f"two ends move, b = {b}", both, [[alpha, beta]], positive=LENGTHS)
        yield Identity(f"one end moves, b = {b}", first - UP * (first + up) - DOWN * (first + down), positive=LENGTHS)


def loads(above: bool) -> Iterator[Identity]:
    """Every case of Lemma 2.5 if `above`, else of the lower bound in Lemma 2.7, which has Modified D2."""
    # The jobs' values; how many of the jobs can end on the machine; a further positive term; and an example of y.
    for rule, values, counts, more, y in (
        ("D1", [y1], [0, 1], [], "1/2"),
        ("D2, sum below 1", [y1, y2], [0, 1], [1 - y1 - y2], "1/3"),
        ("D2, sum equal to 1", [y1, 1 - y1], [1], [], "1/2"),
        ("D2, sum above 1", [y1, y2], [0, 1, 2] if above else [1, 2], [y1 + y2 - 1], "2/3"),
        ("D3, sum 1", [y1, y2, 1 - y1 - y2], [1], [], "1/3"),
        ("D3, sum 2", [y1, y2, 2 - y1 - y2], [2], [], "2/3"),
    ):
        jobs = dict(zip([p1, p2, p3], values, strict=False))
        positive, times = [M, *values, *(1 - value for value in values), *more], [*jobs, *(M - p for p in jobs)]
        for placed in (chosen for count in counts for chosen in combinations(jobs, count)):
            rise = sum(placed) - sum(p * value for p, value in jobs.items())
            shares = {p: 1 - value if p in placed else value for p, value in jobs.items()}
            # These jobs move the load towards the bound, each by its share, and the others away from it.
            towards = [p for p in jobs if (p in placed) == above]
            terms = [[M, 1 - sum(shares[p] for p in towards)]]
            terms += [[M - p if p in towards else p, shares[p]] for p in jobs]
            title, goal = f"{rule}, jobs placed: {list(placed)}", M - rise if above else M + rise
            yield Identity(title, goal, terms, positive, times, {y1: y, y2: y}, strict=True)


def counting() -> Iterator[Identity]:
    """Lemma 2.4. m5 counts the machines with five floating jobs or more, and s their jobs beyond five."""
    m1, m2, m3, m4, m5 = symbols("m1:6")
    edges = m1 + 2 * m2 + 3 * m3 + 4 * m4 + 5 * m5 + s
    # These terms sum to zero, so each of them is zero.
    parts = [m1, m3, m5, s, edges - 2 * n, 2 * (t - edges), 2 * (n + m2 + m3 + 2 * m4 + 2 * m5 - t)]
    example = {m1: 0, m2: 2, m3: 0, m4: 0, m5: 0, s: 0, n: 2, t: 4}
    for part in parts:
        yield Identity(f"at a vertex, {part} is zero", -part, [[p] for p in parts if p != part], [], parts, example)


def outlier_counting() -> Iterator[Identity]:
    """Lemma 3.4. d counts the nodes of degree 2 or more, and s their edges beyond two; the profit is one row."""
    n1, m1 = symbols("n1 m1")
    vertex, rows = t - (n1 + m1 + 2 * d + s) / 2, d + 1 - t
    title, goal = "a vertex has at most two irregularities", 2 - n1 - m1 - s
    yield Identity(title, goal, [[2, vertex], [2, rows]], [], [vertex, rows], {s: 0, t: 2})


def last_iteration() -> Iterator[Identity]:
    """Lemma 3.5(a) as repaired. All but one of the j jobs are full, and j − 1 machines or more are ε short."""
    full, short = h - (j - 1), j - (j - 1) * eps - h
    title, goal = "fewer than 1/ε + 1 jobs", 1 / eps + 1 - j
    yield Identity(title, goal, [[full], [short]], [eps, short], [full], {h: 0}, multiplier=eps, strict=True)


def outlier_bounds() -> Iterator[Identity]:
    """Lemma 3.6: the load after step 3, Config-4's load, and Config-2's profit."""
    for jobs in {p1: y1, p2: y2}, {p1: y1, p2: y2, p3: y3}:
        title = f"step 3 drops the load of a machine of degree {len(jobs)}, which then takes every job"
        dropped = sum(jobs.values()) - (len(jobs) - 1 - eps)
        terms = [[M, dropped], *([M - p, 1 - y] for p, y in jobs.items())]
        given = [M, dropped, *(M - p for p in jobs), *(1 - y for y in jobs.values())]
        yield Identity(title, (1 + eps) * M - sum(p * (1 - y) for p, y in jobs.items()), terms, [], given)

    title, goal = "Config-4: the tail's job and the shorter cycle job", M + p1 * y1 + p2 * y2 + p3 * y3 - p1 - p3
    given = [p1, p2 - p1, p3, M - p3, y2, y3, y1 + y2 - 1]
    yield Identity(title, goal, [[M - p3], [p3, y3], [p1, y1 + y2 - 1], [p2 - p1, y2]], [], given)

    q1, q2 = symbols("q1 q2")
    title, goal = "Config-2: the singleton of more profit earns what both did", q1 - q1 * y1 - q2 * y2
    given = [q1, q1 - q2, y2, 1 - y1 - y2]
    yield Identity(title, goal, [[q1, 1 - y1 - y2], [q1 - q2, y2]], [], given, {y1: "1/3", y2: "1/3"})


def outlier_cost() -> Iterator[Identity]:
    """Lemma 3.7 as repaired: j jobs are placed last, each costing at most c."""
    most = 1 / eps + 1
    few, cheap = most - j, eps**2 / (1 + eps) * C - c
    title, goal = "the last iteration adds at most εC", eps * C - j * c
    yield Identity(title, goal, [[few, c], [most, cheap]], [eps, most], [few, cheap, c], {C: 2})


def _next_whole(title: str, k: int) -> Identity:
    """v is at least k and is not k, so it is at least k + 1. As v is whole, it is not between the two."""
    at_least, differs, whole = v - k, (v - k) ** 2, (v - k) * (v - k - 1)
    return Identity(title, v - k - 1, [[at_least, whole]], [differs], [at_least, whole], {v: 9}, multiplier=differs)


def overlay_counting() -> Iterator[Identity]:
    """Errata E9 and E10. Each variable is counted once at its reflector and once at its demand.

    A tight row of unit coefficients has at least two floating variables, since one alone has no whole sum.
    """
    yield _next_whole("a live tight fanout has two variables or more, and D1″ drops it at two", 2)
    yield _next_whole("a demand with no weight row has two variables in its tight colour", 1)
    yield _next_whole("c = 0: a demand has a variable, and its weight is dropped at one", 1)
    yield _next_whole("c = 1: a live colour has three variables or more, and at three in all the weight is dropped", 3)
    title, goal = "a demand with a live weight and c ≥ 2 tight colours has 2c + 2 variables", v - (2 * c + 2)
    yield Identity(title, goal, [[v - 3 * c], [c - 2]], [], [v - 3 * c, c - 2], {v: 6, c: 2})
    title = "by the paper's rules, one with c ≥ 1 has as many"
    yield Identity(title, goal, [[v - 5 * c], [3, c - 1], [1]], [], [v - 5 * c, c - 1], {v: 5}, strict=True)
    # f tight fanouts have three variables each, and u variables lie elsewhere; d rows are the demands'.
    f, u = symbols("f u")
    title, given = "there are more variables than tight rows", [v - 3 * f - u, v - 2 * d]
    terms = [[f + u], [v - 3 * f - u], [v - 2 * d]]
    yield Identity(title, v - f - d, terms, [f + u], given, {v: 4}, multiplier=2, strict=True)
