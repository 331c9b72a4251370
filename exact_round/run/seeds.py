"""The seed of a run, from whatever a Python caller holds."""

import secrets
import sys
from numbers import Integral
from typing import Any

from exact_round.errors import InputError


def fresh_seed() -> int:
    """A seed that a spreadsheet or a JSON reader keeps whole."""
    return secrets.randbits(48)


def whole_seed(seed: Any) -> int | None:
    """An integer as it is. NumPy's `Generator`, `RandomState` and `SeedSequence` give one of 128 bits.

    >>> import numpy as np
    >>> whole_seed(np.int64(7)), whole_seed(np.random.default_rng(1)) == whole_seed(np.random.default_rng(1))
    (7, True)
    """
    if seed is None:
        return None
    if type(seed) is not int and (random := sys.modules.get("numpy.random")):
        source = random.default_rng(seed) if isinstance(seed, random.SeedSequence) else seed
        if isinstance(source, random.Generator | random.RandomState):
            return int.from_bytes(source.bytes(16))
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**256:
        raise InputError("the seed must be a whole number, at least 0 and below 2^256")
    return int(seed)
