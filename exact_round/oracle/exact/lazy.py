"""Random numbers that take no value until the code asks a question, and then fork on the answer."""

import numbers
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any, NoReturn, Protocol


class Forks(Protocol):
    """The path being followed."""

    def fork(self, weights: Sequence[Fraction]) -> int:
        """An index, with probability in proportion to its weight."""

    def among(self, count: int) -> int:
        """An index below `count`, each as likely."""

    def give_up(self, reason: str) -> NoReturn:
        """This code cannot be followed exactly."""


def exactly(value: object) -> Fraction | None:
    """The exact value of a finite number; of a float, the binary one. None for anything else."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        return Fraction(*value.as_integer_ratio())  # type: ignore[attr-defined]
    except (AttributeError, OverflowError, ValueError):
        return None


class Interval:
    """What is known of a uniform draw: it is uniform between `low` and `high`, the latter excluded."""

    def __init__(self, forks: Forks, low: Fraction, high: Fraction) -> None:
        self.forks, self.low, self.high = forks, low, high

    def below(self, threshold: Fraction) -> bool:
        """Whether the draw is below `threshold`."""
        if not self.low < threshold < self.high:
            return threshold >= self.high
        if self.forks.fork((threshold - self.low, self.high - threshold)):
            self.low = threshold
            return False
        self.high = threshold
        return True


class LazyReal:
    """scale·U + shift, for one uniform draw U and a scale that is not 0."""

    def __init__(self, draw: Interval, scale: Fraction = Fraction(1), shift: Fraction = Fraction(0)) -> None:
        self._draw, self._scale, self._shift = draw, scale, shift

    def _linear(self, scale: Fraction, shift: Fraction) -> Any:
        return LazyReal(self._draw, scale, shift) if scale else shift

    def __add__(self, other: object) -> Any:
        if isinstance(other, LazyReal):
            if other._draw is not self._draw:
                self._refuse("it adds or compares two different uniform draws")
            return self._linear(self._scale + other._scale, self._shift + other._shift)
        value = exactly(other)
        return NotImplemented if value is None else self._linear(self._scale, self._shift + value)

    def __mul__(self, other: object) -> Any:
        if isinstance(other, LazyReal):
            self._refuse("it multiplies two uniform draws")
        value = exactly(other)
        return NotImplemented if value is None else self._linear(self._scale * value, self._shift * value)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "LazyReal":
        return LazyReal(self._draw, -self._scale, -self._shift)

    def __pos__(self) -> "LazyReal":
        return self

    def __abs__(self) -> "LazyReal":
        return -self if self < 0 else self

    def __sub__(self, other: object) -> Any:
        negated = (-self).__add__(other)
        return negated if negated is NotImplemented else -negated

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __truediv__(self, other: object) -> Any:
        value = exactly(other)
        return NotImplemented if value is None else self * (1 / value)

    def _sign(self, other: object, test: Callable[[Any, Any], Any]) -> Any:
        """Equality has probability 0, so only the sign of the difference matters."""
        if isinstance(other, float) and exactly(other) is None:
            return test(0.0, other)
        difference = self.__sub__(other)
        if not isinstance(difference, LazyReal):
            return difference if difference is NotImplemented else test(difference, 0)
        if test in (operator.eq, operator.ne):
            return test(0, 1)
        below = self._draw.below(-difference._shift / difference._scale)
        return test(-1 if below == (difference._scale > 0) else 1, 0)

    def __lt__(self, other: object) -> Any:
        return self._sign(other, operator.lt)

    def __le__(self, other: object) -> Any:
        return self._sign(other, operator.le)

    def __gt__(self, other: object) -> Any:
        return self._sign(other, operator.gt)

    def __ge__(self, other: object) -> Any:
        return self._sign(other, operator.ge)

    def __eq__(self, other: object) -> Any:
        return self._sign(other, operator.eq)

    def __floor__(self) -> int:
        ends = sorted(self._scale * end + self._shift for end in (self._draw.low, self._draw.high))
        low, high = floor(ends[0]), ceil(ends[1])
        if high - low > 2**16:
            self._refuse(f"it turns a uniform draw into one of {high - low:,} integers, which is too many paths")
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self < middle else (middle, high)
        return low

    def __ceil__(self) -> int:
        return floor(self) + 1

    def __trunc__(self) -> int:
        whole = floor(self)
        return whole + (whole < 0)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> int:
        if digits is not None:
            self._refuse("it rounds a uniform draw to decimals")
        return floor(LazyReal(self._draw, self._scale, self._shift + Fraction(1, 2)))

    def __floordiv__(self, other: object) -> float:
        return float(floor(self / other))

    def __mod__(self, other: Any) -> Any:
        return self - floor(self / other) * (exactly(other) or other)

    def __float__(self) -> float:
        self._refuse("it needs a uniform draw as a float, as float(), a math function or a NumPy array does")

    def __hash__(self) -> int:
        self._refuse("it hashes a uniform draw")

    def __pow__(self, other: object) -> NoReturn:
        self._refuse("it takes a power of a uniform draw, or divides by one")

    __rpow__ = __rtruediv__ = __pow__

    def __repr__(self) -> str:
        self._refuse("it turns a uniform draw into text")

    def __deepcopy__(self, memo: object) -> "LazyReal":
        return self

    def _refuse(self, reason: str) -> NoReturn:
        self._draw.forks.give_up(reason)


class LazyInteger:
    """A uniform integer. A comparison forks in two; any other use forks over its values.

    So an exact coin, `randrange(p.denominator) < p.numerator`, has two paths whatever the denominator.
    """

    def __init__(self, draw: Interval) -> None:
        self._draw = draw

    def _is_below(self, other: object, inclusive: bool) -> bool:
        value = exactly(int(other) if isinstance(other, LazyInteger) else other)
        if value is None:
            self._draw.forks.give_up("it compares a random integer with something that is not a finite number")
        return self._draw.below(Fraction(floor(value) + 1 if inclusive else ceil(value)))

    def __lt__(self, other: object) -> bool:
        return self._is_below(other, inclusive=False)

    def __le__(self, other: object) -> bool:
        return self._is_below(other, inclusive=True)

    def __gt__(self, other: object) -> bool:
        return not self <= other

    def __ge__(self, other: object) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return self >= other and self <= other

    def __bool__(self) -> bool:
        return self != 0

    def __index__(self) -> int:
        draw = self._draw
        draw.low += draw.forks.among(int(draw.high - draw.low))
        draw.high = draw.low + 1
        return int(draw.low)

    def __hash__(self) -> int:
        return hash(int(self))

    def __repr__(self) -> str:
        return repr(int(self))

    def __deepcopy__(self, memo: object) -> "LazyInteger":
        return self


def _forced(operation: Callable[[Any, Any], Any], reflected: bool) -> Callable[[LazyInteger, Any], Any]:
    return lambda self, other: operation(other, int(self)) if reflected else operation(int(self), other)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor", "lshift", "rshift"):
    setattr(LazyInteger, f"__{_name}__", _forced(getattr(operator, f"__{_name}__"), reflected=False))
    setattr(LazyInteger, f"__r{_name}__", _forced(getattr(operator, f"__{_name}__"), reflected=True))
