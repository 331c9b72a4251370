"""A program that speaks the line protocol with coins. Its argument names the sampler that it runs."""

import json
import random
import sys

KEPT = []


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


def rarely_crashes(x, coin, watch):
    if coin(2**-30):
        raise IndexError("one past the end")
    return pivotal(x, coin, watch)


def retries(x, coin, watch):
    while coin(0.25):
        pass
    return pivotal(x, coin, watch)


def answer(request, draw, flags):
    def one(coin):
        points = []
        return draw(list(request["x"]), coin, points.append), points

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
    if "scripts" in request and "deaf" not in flags:
        return {"runs": [scripted(script) for script in request["scripts"]]}
    power = 2 if "bad-generator" in flags else 1
    runs = [one(lambda p: random.random() ** power < p) for _ in range(request.get("samples", 1))]
    return {"samples": [run[0] for run in runs]} | ({"points": [run[1] for run in runs]} if "points" in flags else {})


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            reply = answer(json.loads(line), globals()[sys.argv[1]], sys.argv[2:])
        except Exception as error:
            reply = {"crash": repr(error)}
        print(json.dumps(reply), flush=True)
