def f(instance, rng):
    return [1] * len(instance["edges"])
