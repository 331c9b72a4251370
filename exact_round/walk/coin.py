"""The exact coin.

Draw k of a seed is the real number U in [0, 1) whose binary digits are SHA-256 of the texts
"label:seed:k:0", "label:seed:k:1" and so on. It comes up when U < p. Digits are read until the interval
they leave lies on one side of p, so for uniform digits the probability is p exactly, for any rational p.
"""

from hashlib import sha256

from exact_round.rational import Q


class SeededCoin:
    """A replayable stream of draws."""

    def __init__(self, seed: int, label: str = "walk") -> None:
        self._prefix = f"{label}:{seed}:"
        self._draws = 0

    def flip(self, probability: Q) -> bool:
        """True with exactly `probability`, which must lie in [0, 1]."""
        return self.flip_odds(int(probability.p), int(probability.q))

    def flip_odds(self, top: int, bottom: int) -> bool:
        """`flip`, for a probability that need not be in lowest terms."""
        draw = self._draws
        self._draws += 1
        block = 0
        while True:
            digits = int.from_bytes(sha256(f"{self._prefix}{draw}:{block}".encode()).digest())
            # What is left of U comes up if it is below top/bottom.
            top = (top << 256) - digits * bottom
            if not 0 < top < bottom:
                return top > 0
            block += 1
