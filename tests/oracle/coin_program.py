"""A program that speaks the line protocol with coins. Its argument names the sampler that it runs."""

import itertools
import json
import random
import sys
import time

KEPT = []
POINTS = []
"""Those of the present run."""
random.seed(0)


def pivotal(x, coin, watch, odds=lambda p: p):
    i = 0
    for j in range(1, len(x)):
        high = min(x[i] + x[j], 1)
        low = x[i] + x[j] - high
        first = high > low and coin(odds((x[i] - low) / (high - low)))
        x[i], x[j] = (high, low) if first else (low, high)
        watch(list(x))
        if first == (high == 1):
            i = j
    return [round(value) for value in x]


def slightly_biased(x, coin, watch):
    return pivotal(x, coin, watch, lambda p: p + 1e-5 * p * (1 - p))


def independent(x, coin, watch):
    return [int(coin(p)) for p in x]


def own_generator(x, coin, watch):
    return pivotal(x, lambda p: coin(random.random()), watch)


def remembers(x, coin, watch):
    KEPT.append(0)
    return pivotal(x, coin, watch, lambda p: p + len(KEPT) * 1e-12)


def hides_its_choices(x, coin, watch):
    return pivotal(x, lambda p: random.random() < p, watch)


def rarely_takes_all(x, coin, watch):
    return [1] * len(x) if coin(2**-14) else pivotal(x, coin, watch)


def rarely_crashes(x, coin, watch):
    if coin(2**-30):
        raise IndexError("one past the end")
    return pivotal(x, coin, watch)


def very_rarely_crashes(x, coin, watch):
    if coin(2**-42):
        raise IndexError("one past the end")
    return pivotal(x, coin, watch)


def retries(x, coin, watch):
    while coin(0.25):
        pass
    return pivotal(x, coin, watch)


def biased_late(x, coin, watch):
    """Only the 30th coin is off, by very little."""
    tossed = itertools.count(1)
    return pivotal(x, lambda p: coin(p + 1e-4 * p * (1 - p) * (next(tossed) == 30)), watch)


def in_two_coins(x, coin, watch):
    """Right, though a step takes one coin or two."""
    return pivotal(x, lambda p: coin(p) if p > 0.6 else coin(p / 2) or coin(p / (2 - p)), watch)


def by_both_coins(x, coin, watch):
    """Right, though to turn over only one of a step's coins may change nothing."""
    return pivotal(x, lambda p: all([coin(p**0.5), coin(p**0.5)]), watch)


def hangs_on_a_rare_side(x, coin, watch):
    if coin(2**-30):
        time.sleep(1000)
    return pivotal(x, coin, watch)


def crashes_midway(x, coin, watch):
    def watch_until(point):
        watch(point)
        assert point[2] == 0.75, "too far"

    return pivotal(x, coin, watch_until)


def cold_start(p, tossed):
    """The first number after each seeding is small."""
    return random.random() / (8 if SEEDED and SEEDED.pop() else 1) < p


SEEDED = []
POOL = [random.random() for _ in range(997)]
DRAWN = itertools.count()
GENERATORS = {
    "bad-generator": lambda p, tossed: random.random() ** 2 < p,
    "eight-bits": lambda p, tossed: (random.randrange(256) + 0.5) / 256 < p,
    "percent": lambda p, tossed: random.randrange(100) <= 100 * p,
    "pool": lambda p, tossed: POOL[next(DRAWN) % len(POOL)] < p,
    "cold-start": cold_start,
    "runs-dry": lambda p, tossed: tossed > 100 or random.random() < p,
}
"""Real coins that do not keep their chances. `tossed` counts the coins of the run."""


def answer(request, draw, flags):
    def one(coin):
        POINTS.clear()
        return draw(list(request["x"]), coin, POINTS.append), list(POINTS)

    def real():
        toss = next((GENERATORS[flag] for flag in flags if flag in GENERATORS), lambda p, _: random.random() < p)
        tossed = itertools.count()
        return one(lambda p: toss(p, next(tossed)))

    def scripted(script):
        chances = []

        def coin(p):
            chances.append(p)
            return script[len(chances) - 1] if len(chances) <= len(script) else p >= 0.5

        outcome, points = one(coin)
        return {"chances": chances, "outcome": outcome} | ({"points": points} if "points" in flags else {})

    if not 0 <= request["seed"] < 2**31:
        raise OverflowError("the seed has more than 31 bits")
    random.seed(request["seed"])
    SEEDED[:] = [True]
    while "scripts" in request and "endless" in flags and not any(request["scripts"]):
        print("0.5," * 1000, end="")
    if "scripts" in request and "deaf" not in flags:
        return {"runs": [scripted(script) for script in request["scripts"]]}
    runs = [real() for _ in range(request.get("samples", 1))]
    watched = "points" in flags and request.get("watch", True)
    return {"samples": [run[0] for run in runs]} | ({"points": [run[1] for run in runs]} if watched else {})


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            reply = answer(json.loads(line), globals()[sys.argv[1]], sys.argv[2:])
        except Exception as error:
            reply = {"crash": repr(error), "points": POINTS}
        print(json.dumps(reply), flush=True)
