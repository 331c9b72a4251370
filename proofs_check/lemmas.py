"""The algebra that the paper calls simple or easy, as identities.

In the load lemmas a machine has k floating jobs with times p and values y when its load row is dropped,
and M is its longest fractional time, which reading R2 makes positive.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from proofs_check.identities import Identity

UP, DOWN = "beta/(alpha + beta)", "alpha/(alpha + beta)"


def _step(title: str, goal: str, terms: Sequence[Sequence[str]] = ()) -> Identity:
    lengths, example = ["alpha", "beta", "alpha + beta"], {"alpha": 1, "beta": 1}
    return Identity(title, goal, ">=" if terms else "=", terms, lengths, example=example)


def rand_move() -> Iterator[Identity]:
    """The two branches are a distribution, and its mean is the point."""
    yield _step("the probabilities sum to 1", f"{UP} + {DOWN} - 1")
    yield _step("RandMove is unbiased", f"{UP}*(x + alpha*r) + {DOWN}*(x - beta*r) - x")


def derandomising() -> Iterator[Identity]:
    """The branch against the cost's slope s does not raise the cost c."""
    for title, after, length, sign, value in (
        ("up", "c + alpha*s", "alpha", "-s", -1),
        ("down", "c - beta*s", "beta", "s", 1),
    ):
        example = {length: 1, "s": value}
        yield Identity(f"going {title}", f"c - ({after})", ">=", [[length, sign]], [length], [sign], example=example)


def appendix() -> Iterator[Identity]:
    """η + γ ≤ a₁a₂, for the indicators (b = 1) and for their complements (b = 0)."""
    for b, form in (1, "({})"), (0, "(1 - ({}))"):
        before, up, down = (
            f"{form.format(first)}*{form.format(second)}"
            for first, second in (("a1", "a2"), ("a1 + alpha", "a2 - alpha"), ("a1 - beta", "a2 + beta"))
        )
        yield _step(f"two ends move, b = {b}", f"{before} - {UP}*{up} - {DOWN}*{down}", [["alpha", "beta"]])
        one = f"{form.format('a1')} - {UP}*{form.format('a1 + alpha')} - {DOWN}*{form.format('a1 - beta')}"
        yield _step(f"one end moves, b = {b}", one)


class _Rule(NamedTuple):
    title: str
    values: Sequence[str]
    """Those of the jobs. Where the sum is fixed, the last is what the others leave."""
    counts: Sequence[int]
    """How many of the jobs can end on the machine."""
    hypotheses: Sequence[str]
    example: str
    least_if_modified: int = 0


_RULES = (
    _Rule("D1", ["y1"], (0, 1), [], "1/2"),
    _Rule("D2, sum below 1", ["y1", "y2"], (0, 1), ["1 - y1 - y2"], "1/3"),
    _Rule("D2, sum equal to 1", ["y1", "1 - y1"], (1,), [], "1/2"),
    _Rule("D2, sum above 1", ["y1", "y2"], (0, 1, 2), ["y1 + y2 - 1"], "2/3", least_if_modified=1),
    _Rule("D3, sum 1", ["y1", "y2", "1 - y1 - y2"], (1,), [], "1/3"),
    _Rule("D3, sum 2", ["y1", "y2", "2 - y1 - y2"], (2,), [], "2/3"),
)


def _load(
    title: str, values: Sequence[str], chosen: Sequence[int], above: bool, more: Sequence[str], y: str
) -> Identity:
    """M less the load's change. A job that changes the load in that direction does so by its `share`."""
    times = [f"p{job + 1}" for job in range(len(values))]
    change = " + ".join(
        f"{p}*({int(job in chosen)} - ({v}))" for job, (p, v) in enumerate(zip(times, values, strict=True))
    )
    terms, room = [], "1"
    for job, (p, value) in enumerate(zip(times, values, strict=True)):
        share = f"1 - ({value})" if job in chosen else value
        if (job in chosen) == above:
            terms.append([f"M - {p}", share])
            room += f" - ({share})"
        else:
            terms.append([p, share])
    return Identity(
        f"{title}, jobs placed: {[job + 1 for job in chosen]}",
        f"M {'-' if above else '+'} ({change})",
        ">",
        [["M", room], *terms],
        ["M", *values, *(f"1 - ({value})" for value in values), *more],
        [*times, *(f"M - {p}" for p in times)],
        example={"M": 1, "y1": y, "y2": y, **dict.fromkeys(times, 1)},
    )


def loads(above: bool) -> Iterator[Identity]:
    """Every case of Lemma 2.5 if `above`, else of the lower bound in Lemma 2.7."""
    for title, values, counts, more, y, least_if_modified in _RULES:
        for count in counts:
            if above or count >= least_if_modified:
                for chosen in combinations(range(len(values)), count):
                    yield _load(title, values, chosen, above, more, y)


def counting() -> Iterator[Identity]:
    """Lemma 2.4. m5 counts the machines with five floating jobs or more, and s their jobs beyond five."""
    v = "(m1 + 2*m2 + 3*m3 + 4*m4 + 5*m5 + s)"
    jobs, vertex, rows = f"{v} - 2*n", f"t - {v}", "n + m2 + m3 + 2*m4 + 2*m5 - t"
    # These terms sum to zero, so each of them is zero.
    parts = [["m1"], ["m3"], ["m5"], ["s"], [jobs], ["2", vertex], ["2", rows]]
    example = dict.fromkeys(["m1", "m3", "m4", "m5", "s"], 0) | {"m2": 2, "n": 2, "t": 4}
    for part in parts:
        others = [other for other in parts if other is not part]
        title = f"at a vertex, {part[-1]} is zero"
        yield Identity(
            title, f"-{'*'.join(f'({f})' for f in part)}", ">=", others, [], [p[-1] for p in parts], example=example
        )


def outlier_counting() -> Iterator[Identity]:
    """Lemma 3.4. d counts the nodes of degree 2 or more, and s their edges beyond two; the profit is one row."""
    v = "(n1 + m1 + 2*d + s)/2"
    hypotheses = [f"t - {v}", "d + 1 - t"]
    example = {"n1": 2, "m1": 0, "d": 1, "s": 0, "t": 2}
    terms = [["2", hypothesis] for hypothesis in hypotheses]
    yield Identity(
        "a vertex has at most two irregularities", "2 - n1 - m1 - s", ">=", terms, [], hypotheses, example=example
    )


def last_iteration() -> Iterator[Identity]:
    """Lemma 3.5(a) as repaired. All but one of the j jobs are full, and j − 1 machines or more are ε short."""
    hypotheses = ["h - (j - 1)", "j - (j - 1)*eps - h"]
    example: dict[str, str | int] = {"j": 2, "h": "5/4", "eps": "1/2"}
    terms = [[hypothesis] for hypothesis in hypotheses]
    yield Identity(
        "fewer than 1/ε + 1 jobs", "1/eps + 1 - j", ">", terms, ["eps", hypotheses[1]], hypotheses[:1], ["eps"], example
    )


def outlier_bounds() -> Iterator[Identity]:
    """Lemma 3.6: the load after step 3, Config-4's load, and Config-2's profit."""
    for degree in (2, 3):
        jobs = range(1, degree + 1)
        dropped = f"{' + '.join(f'y{j}' for j in jobs)} - ({degree} - 1 - eps)"
        pairs = [[f"M - p{j}", f"1 - y{j}"] for j in jobs]
        yield Identity(
            f"step 3 drops the load of a machine of degree {degree}, which then takes every job",
            f"(1 + eps)*M - ({' + '.join(f'p{j}*(1 - y{j})' for j in jobs)})",
            ">=",
            [["M", dropped], *pairs],
            non_negative=["M", dropped, *(factor for pair in pairs for factor in pair)],
            example={"M": 1, "eps": 1} | {f"{name}{j}": "1/2" for name in "py" for j in jobs},
        )
    terms = [["M - p3"], ["p3", "y3"], ["p1", "y1 + y2 - 1"], ["p2 - p1", "y2"]]
    example: dict[str, str | int] = {"M": 1} | {f"{name}{j}": "2/3" for name in "py" for j in (1, 2, 3)}
    yield Identity(
        "Config-4: the tail's job and the shorter cycle job",
        "M + p1*y1 + p2*y2 + p3*y3 - p1 - p3",
        ">=",
        terms,
        non_negative=[factor for term in terms for factor in term],
        example=example,
    )
    terms = [["q1", "1 - y1 - y2"], ["q1 - q2", "y2"]]
    yield Identity(
        "Config-2: the singleton of more profit earns what both did",
        "q1 - q1*y1 - q2*y2",
        ">=",
        terms,
        non_negative=[factor for term in terms for factor in term],
        example={"q1": 1, "q2": 1, "y1": "1/3", "y2": "1/3"},
    )


def outlier_cost() -> Iterator[Identity]:
    """Lemma 3.7 as repaired: j jobs are placed last, each costing at most c."""
    few, cheap = "1/eps + 1 - j", "eps**2/(1 + eps)*C - c"
    yield Identity(
        "the last iteration adds at most εC",
        "eps*C - j*c",
        ">=",
        [[few, "c"], ["1/eps + 1", cheap]],
        ["eps", "1/eps + 1"],
        [few, cheap, "c"],
        example={"eps": 1, "C": 2, "c": 1, "j": 1},
    )


def _next_whole(title: str, k: int) -> Identity:
    """v is at least k and is not k, so it is at least k + 1. As v is whole, it is not between the two."""
    at_least, differs, whole = f"v - {k}", f"(v - {k})**2", f"(v - {k})*(v - {k + 1})"
    return Identity(title, f"v - {k + 1}", ">=", [[at_least, whole]], [differs], [at_least, whole], [differs], {"v": 9})


def overlay_counting() -> Iterator[Identity]:
    """Errata E9 and E10. Each variable is counted once at its reflector and once at its demand.

    A tight row of unit coefficients has at least two floating variables, since one alone has no whole sum.
    """
    yield _next_whole("a live tight fanout has two variables or more, and D1″ drops it at two", 2)
    yield _next_whole("a demand with no weight row has two variables in its tight colour", 1)
    yield _next_whole("c = 0: a demand has a variable, and its weight is dropped at one", 1)
    yield _next_whole("c = 1: a live colour has three variables or more, and at three in all the weight is dropped", 3)
    yield Identity(
        "a demand with a live weight and c ≥ 2 tight colours has 2c + 2 variables",
        "v - (2*c + 2)",
        ">=",
        [["v - 3*c"], ["c - 2"]],
        non_negative=["v - 3*c", "c - 2"],
        example={"v": 6, "c": 2},
    )
    yield Identity(
        "by the paper's rules, one with c ≥ 1 has as many",
        "v - (2*c + 2)",
        ">",
        [["v - 5*c"], ["3", "c - 1"], ["1"]],
        non_negative=["v - 5*c", "c - 1"],
        example={"v": 5, "c": 1},
    )
    # f tight fanouts have three variables each, and u variables lie elsewhere; d rows are the demands'.
    terms = [["f + u"], ["v - 3*f - u"], ["v - 2*d"]]
    yield Identity(
        "there are more variables than tight rows",
        "v - f - d",
        ">",
        terms,
        ["f + u"],
        ["v - 3*f - u", "v - 2*d"],
        ["2"],
        {"v": 3, "f": 1, "u": 0, "d": 1},
    )
