"""The methods of NumPy's `Generator` and `RandomState`, each with the distribution that its documentation gives.

A model gets `like`, the real method's answer on a scratch generator, and answers in the same type and shape. An array
of uniforms is an array of lazy reals.
"""

import operator
from collections.abc import Callable, MutableSequence
from typing import Any

import numpy as np

from exact_round.oracle.exact import discrete
from exact_round.oracle.exact.discrete import weight, without_replacement
from exact_round.oracle.exact.draws import Draws
from exact_round.oracle.exact.python_random import random_bytes
from exact_round.rational import ZERO


def _shaped(like: Any, values: Any) -> Any:
    if isinstance(like, np.ndarray):
        return np.asarray(values, dtype=like.dtype).reshape(like.shape)
    return type(like)(values[0])


def _spread(like: Any, *arguments: Any) -> Any:
    """The arguments of each draw."""
    return zip(*(np.broadcast_to(each, np.shape(like)).ravel().tolist() for each in arguments), strict=True)


def _random(draws: Draws, like: Any, *_: Any, **__: Any) -> Any:
    if not isinstance(like, np.ndarray):
        return draws.uniform()
    values = [draws.uniform() for _ in range(like.size)]
    return np.array(values, dtype=float if all(type(v) is float for v in values) else object).reshape(like.shape)


def _typed_random(draws: Draws, like: Any, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
    if out is not None or np.dtype(dtype) != np.float64:
        draws.give_up("it draws uniforms as float32, or into an array of floats", "leave out `dtype` and `out`")
    return _random(draws, like)


def _uniform(draws: Draws, like: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    low, high = (np.asarray(end, dtype=float) if np.ndim(end) else float(end) for end in (low, high))
    found = low + (high - low) * _random(draws, like)
    return np.asarray(found) if isinstance(like, np.ndarray) else found


def _integers(
    draws: Draws, like: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = None, endpoint: bool = False
) -> Any:
    ends = [(int(a), int(b) + endpoint) for a, b in _spread(like, *((0, low) if high is None else (low, high)))]
    if isinstance(like, np.ndarray):
        return _shaped(like, [int(draws.integer(b - a, lambda k, a=a: a + k)) for a, b in ends])  # type: ignore[misc]
    ((a, b),) = ends
    return draws.integer(b - a, lambda k: type(like)(a + k))


def _random_integers(draws: Draws, like: Any, low: Any, high: Any = None, size: Any = None) -> Any:
    low, high = (1, low) if high is None else (low, high)
    return _integers(draws, like, low, high, endpoint=True)


def _binomial(draws: Draws, like: Any, n: Any, p: Any, size: Any = None) -> Any:
    coins = _spread(like, n, np.asarray(p, dtype=float))
    return _shaped(like, [discrete.binomial(draws, int(trials), weight(draws, chance)) for trials, chance in coins])


def _multinomial(draws: Draws, like: Any, n: Any, pvals: Any, size: Any = None) -> Any:
    rows = np.broadcast_to(np.asarray(pvals, dtype=float), like.shape).reshape(-1, like.shape[-1]).tolist()
    trials = np.broadcast_to(n, like.shape[:-1]).ravel().tolist()
    chances = ([weight(draws, chance) for chance in row] for row in rows)
    return _shaped(like, [discrete.multinomial(draws, int(k), row) for k, row in zip(trials, chances, strict=True)])


def _hypergeometric(draws: Draws, like: Any, ngood: Any, nbad: Any, nsample: Any, size: Any = None) -> Any:
    urns = _spread(like, ngood, nbad, nsample)
    return _shaped(like, [discrete.hypergeometric(draws, *map(int, urn)) for urn in urns])


def _choice(
    draws: Draws,
    like: Any,
    a: Any,
    size: Any = None,
    replace: bool = True,
    p: Any = None,
    axis: int = 0,
    shuffle: bool = True,
) -> Any:
    """Without replacement, NumPy draws one item after another, each in proportion to its weight."""
    items = np.asarray(a) if np.ndim(a) else None
    many = operator.index(np.asarray(a).item()) if items is None else items.shape[axis]
    count = 1 if size is None else int(np.prod(size))
    if p is not None:
        weights, chosen = [weight(draws, each) for each in np.asarray(p, dtype=float).tolist()], []
        for _ in range(count):
            chosen.append(draws.index(tuple(weights)))
            if not replace:
                weights[chosen[-1]] = ZERO
    elif replace:
        chosen = [draws.index(many) for _ in range(count)]
    elif shuffle:
        chosen = without_replacement(draws, many, count)
    else:
        draws.give_up("it calls choice with shuffle=False, whose order NumPy leaves open", "leave out `shuffle`")
    if items is None:
        return _shaped(like, chosen)
    if size is None:
        return items.take(chosen[0], axis=axis)
    return np.asarray(items.take(np.array(chosen, dtype=np.intp).reshape(size), axis=axis))


def _order(draws: Draws, size: int) -> Any:
    return np.array(without_replacement(draws, size, size), dtype=np.intp)


def _permutation(draws: Draws, like: Any, x: Any, axis: int = 0) -> Any:
    items = np.asarray(x) if np.ndim(x) else np.arange(operator.index(x))
    return items.take(_order(draws, items.shape[axis]), axis=axis)


def _permuted(draws: Draws, like: Any, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
    items = np.array(x)
    if axis is None:
        found = items.ravel()[_order(draws, items.size)].reshape(items.shape)
    else:
        found = np.apply_along_axis(lambda line: line[_order(draws, len(line))], axis, items)
    if out is not None:
        out[...] = found
    return found if out is None else out


def _shuffle(draws: Draws, like: None, x: Any, axis: int = 0) -> None:
    if type(x) is np.ndarray:
        x[...] = x.take(_order(draws, x.shape[axis]), axis=axis)
    elif isinstance(x, MutableSequence) and axis == 0:
        for place, item in enumerate([x[index] for index in _order(draws, len(x))]):
            x[place] = item
    else:
        draws.give_up(f"it has NumPy shuffle a {type(x).__name__}", "shuffle a list or an array")


_Models = dict[str, Callable[..., Any]]
_SHARED: _Models = {
    "uniform": _uniform,
    "binomial": _binomial,
    "multinomial": _multinomial,
    "hypergeometric": _hypergeometric,
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
    "bytes": lambda draws, like, length: random_bytes(draws, len(like)),
}
GENERATOR: _Models = _SHARED | {"random": _typed_random, "integers": _integers, "permuted": _permuted}
LEGACY: _Models = _SHARED | dict.fromkeys(("random", "random_sample", "rand"), _random)
LEGACY |= {"randint": _integers, "random_integers": _random_integers}

IN_PLACE = {"shuffle", "permuted"}
"""These change an argument, so the real method is not tried first."""
