"""Random numbers that take no value until the code asks a question, and then fork on the answer."""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Callable
from functools import partialmethod
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from exact_round.oracle.exact.draws import current, is_from_floats
from exact_round.oracle.exact.uniforms import Variate
from exact_round.rational import ONE, ZERO, Q, ceil, floor, fraction, rational

if TYPE_CHECKING:
    from exact_round.oracle.exact.paths import LazyDraws

SEED_VALUES = 2**24
"""A draw with this many values may stand as a seed."""
FEW_VALUES = 16

COMPARE = "compare the draw itself with a number, as in `u < p`"
SEED_OR_COMPARE = f"{COMPARE}, or use it only as a seed"


def exactly(value: Any) -> Q | None:
    """The exact value of a finite number; of a float, the binary one. None for anything else."""
    if isinstance(value, LazyInteger):
        value = value.forced()
    if isinstance(value, bool | np.bool_):
        value = int(value)
    try:
        exact = rational(value) if isinstance(value, numbers.Rational) else Q(*value.as_integer_ratio())
    except (AttributeError, OverflowError, ValueError):
        return None
    if is_from_floats(exact) and (draws := current()):
        draws.floats = True
    return exact


def in_users_words(message: str) -> str:
    """An error that a lazy number caused, without the names of our classes."""
    return re.sub(r"""['"]?(?:[\w.]+\.)?Lazy(?:Real|Integer)['"]?(?: object)?""", "a random draw", message)


class _Lazy:
    __slots__ = ("_draw", "_path")
    _draw: Variate
    _path: LazyDraws

    def _open(self) -> LazyDraws:
        """The path, once it is sure that the draw can still be asked about."""
        path, now = self._path, current()
        if now is not path:
            advice = "draw afresh in each call"
            (now or path).give_up("it keeps a draw for a later call or another thread", advice, unfaithful=True)
        if self._draw in path.pinned:
            path.give_up("it uses a draw both as a seed and as a number", "make a separate draw for each")
        return path

    def _refuse(self, cause: str, advice: str = COMPARE) -> NoReturn:
        self._open().give_up(cause, advice)

    def _compare(self, other: object, test: Callable[[Any, Any], Any]) -> Any:
        raise NotImplementedError

    def __lt__(self, other: object) -> Any:
        return self._compare(other, operator.lt)

    def __le__(self, other: object) -> Any:
        return self._compare(other, operator.le)

    def __gt__(self, other: object) -> Any:
        return self._compare(other, operator.gt)

    def __ge__(self, other: object) -> Any:
        return self._compare(other, operator.ge)

    def __copy__(self, memo: object = None) -> Any:
        return self

    __deepcopy__ = __pos__ = __copy__

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        self._refuse("it pickles a draw", "let it run in one process")


class LazyReal(_Lazy):
    """scale·U + shift, for one uniform draw U and a scale that is not 0."""

    __slots__ = ("_scale", "_shift")

    def __init__(self, path: LazyDraws, draw: Variate, scale: Q = ONE, shift: Q = ZERO) -> None:
        self._path, self._draw, self._scale, self._shift = path, draw, scale, shift

    def _linear(self, scale: Q, shift: Q) -> Any:
        return LazyReal(self._path, self._draw, scale, shift) if scale else fraction(shift)

    def _at(self, u: Q) -> Q:
        return self._scale * u + self._shift

    def __add__(self, other: object) -> Any:
        if isinstance(other, LazyReal):
            if other._draw is not self._draw:
                self._refuse("it adds or subtracts two different uniform draws")
            return self._linear(self._scale + other._scale, self._shift + other._shift)
        value = exactly(other)
        return NotImplemented if value is None else self._linear(self._scale, self._shift + value)

    def __mul__(self, other: object) -> Any:
        if isinstance(other, LazyReal):
            self._refuse("it multiplies two uniform draws")
        value = exactly(other)
        return NotImplemented if value is None else self._linear(self._scale * value, self._shift * value)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __sub__(self, other: object) -> Any:
        negated = self.__rsub__(other)
        return negated if negated is NotImplemented else -negated

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __truediv__(self, other: object) -> Any:
        value = exactly(other)
        return NotImplemented if value is None else self._linear(self._scale / value, self._shift / value)

    def _under(self, value: Q) -> bool:
        return self._draw.below(self._open(), (value - self._shift) / self._scale) == (self._scale > 0)

    def _ends(self) -> list[Q]:
        return sorted(map(self._at, (self._draw.cell.low, self._draw.cell.high)))

    def _before(self, other: LazyReal) -> bool:
        other._open()
        if (self._scale, self._shift) == (other._scale, other._shift):
            return self._draw.before(self._open(), other._draw) == (self._scale > 0)
        (low, high), (other_low, other_high) = self._ends(), other._ends()
        if high > other_low and other_high > low:
            self._refuse("it compares two uniform draws that are scaled or shifted differently")
        return low < other_low

    def _compare(self, other: object, test: Callable[[Any, Any], Any]) -> Any:
        """Equality has probability 0, so only the sign of the difference matters."""
        apart = test is operator.eq
        if isinstance(other, LazyReal):
            if other._draw is self._draw:
                return test(self - other, 0)
            return not apart and test(-1 if self._before(other) else 1, 0)
        value = exactly(other)
        if value is None:
            return test(0.0, other) if isinstance(other, float | np.floating) else NotImplemented
        return not apart and test(-1 if self._under(value) else 1, 0)

    def __eq__(self, other: object) -> Any:
        return self._compare(other, operator.eq)

    def as_seed(self) -> float:
        """A value for it, which must then seed a generator and do nothing else."""
        return self._path.pin(self._draw, lambda u: float(fraction(self._at(u))))

    def __floor__(self) -> int:
        least, most = self._ends()
        low, high = floor(least), ceil(most)
        if high - low >= SEED_VALUES:
            return self._path.pin(self._draw, lambda u: floor(self._at(u)))
        self._open().allow(high - low)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._under(Q(middle)) else (middle, high)
        return low

    def __ceil__(self) -> int:
        return self.__floor__() + 1

    def __trunc__(self) -> int:
        whole = self.__floor__()
        return whole + (whole < 0)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> Any:
        if digits is not None:
            self._refuse("it rounds a uniform draw to decimals")
        return (self + 0.5).__floor__()

    def __floordiv__(self, other: object) -> Any:
        share = self.__truediv__(other)
        return share if share is NotImplemented else float(share.__floor__())

    def __mod__(self, other: object) -> Any:
        value = exactly(other)
        if value is None:
            return NotImplemented
        return self._linear(self._scale, self._shift - (self / other).__floor__() * value)

    def __divmod__(self, other: object) -> tuple[Any, Any]:
        return self // other, self % other

    def __float__(self) -> float:
        self._refuse("it needs a uniform draw as a float, as float(), a math function or an array of floats does")

    def __hash__(self) -> int:
        self._refuse("it hashes a uniform draw")

    def __pow__(self, other: object) -> NoReturn:
        self._refuse("it takes a power of a uniform draw, or divides by one")

    __rpow__ = __rtruediv__ = __pow__

    def __format__(self, spec: str = "") -> str:
        self._refuse("it turns a uniform draw into text", "do not print, log or return it")

    __repr__ = __format__


class LazyInteger(_Lazy):
    """`value(K)`, for a uniform integer K and a `value` that never falls, or never rises.

    A comparison forks in two, at the K that bisection finds in the code's own arithmetic. So an exact coin,
    `randrange(p.denominator) < p.numerator`, has two paths whatever the denominator. Other uses fork over the values.
    """

    __slots__ = ("_at",)

    def __init__(self, path: LazyDraws, draw: Variate, value: Callable[[int], Any]) -> None:
        self._path, self._draw, self._at = path, draw, value

    def _range(self) -> tuple[int, int]:
        return int(self._draw.cell.low.p), int(self._draw.cell.high.p) - 1

    def _compare(self, other: object, test: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, LazyInteger):
            other = other.forced()
        if not isinstance(other, numbers.Number):
            return test(self.forced(), other)
        path, (low, high) = self._open(), self._range()
        first = bool(test(self._at(low), other))
        if first == test(self._at(high), other):
            return first
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if test(self._at(middle), other) == first else (low, middle)
        return self._draw.below(path, Q(high)) == first

    def __eq__(self, other: object) -> Any:
        return (self >= other and self <= other) if isinstance(other, numbers.Real) else self.forced() == other

    def __ne__(self, other: object) -> Any:
        return not (self == other) if isinstance(other, numbers.Real) else self.forced() != other

    def __bool__(self) -> bool:
        return bool(self != 0)

    def forced(self) -> Any:
        """Its value. One of very many is chosen, and must then seed a generator and do nothing else."""
        low, high = self._range()
        if high - low + 1 >= SEED_VALUES and abs(int(self._at(high)) - int(self._at(low))) + 1 >= SEED_VALUES:
            return self._path.pin(self._draw, lambda u: self._at(floor(u)))
        return self._forked()

    def _forked(self) -> Any:
        """Its value, with a path for each."""
        path, cell = self._open(), self._draw.cell
        count = int(cell.high - cell.low)
        if count >= SEED_VALUES:
            self._refuse(f"it computes with a random integer that has {count:,} values", SEED_OR_COMPARE)
        path.allow(count)
        cell.low += path.fork(count)
        cell.high = cell.low + 1
        path.on_change()
        return self._at(int(cell.low))

    def _wraps(self, operation: Callable[..., Any], other: object) -> bool:
        """Whether NumPy's integers overflow in this monotone arithmetic. If they ever do, they do at an end."""
        for end in self._range():
            given = self._at(end), other
            with np.errstate(all="ignore"):
                found = operation(*given)
            plain = (each.item() if isinstance(each, np.generic) else each for each in given)
            if isinstance(found, np.integer) and int(found) != operation(*plain):
                return True
        return False

    def _apply(self, operation: Callable[[Any, Any], Any], monotone: bool, other: object) -> Any:
        """The result of arithmetic, which stays lazy where that keeps the order and spares paths."""
        low, high = self._range()
        spares = high - low >= FEW_VALUES and isinstance(other, numbers.Real)
        if monotone and spares and not self._wraps(operation, other):
            return LazyInteger(self._path, self._draw, lambda k: operation(self._at(k), other))
        return operation(self._forked(), other)

    def __index__(self) -> int:
        return operator.index(self.forced())

    def __int__(self) -> int:
        return int(self.forced())

    def __float__(self) -> float:
        return float(self._forked())

    def __neg__(self) -> Any:
        return self._apply(lambda value, _: -value, True, 0)

    def __hash__(self) -> int:
        return hash(self._forked())

    def __repr__(self) -> str:
        return repr(self._forked())

    def __format__(self, spec: str = "") -> str:
        return format(self._forked(), spec)

    __str__ = __format__


def _add_arithmetic(name: str) -> None:
    operation = getattr(operator, f"__{name}__")
    either_way = name in ("add", "sub", "mul")
    forward = partialmethod(LazyInteger._apply, operation, either_way or name in ("truediv", "floordiv", "rshift"))
    setattr(LazyInteger, f"__{name}__", forward)
    setattr(LazyInteger, f"__r{name}__", partialmethod(LazyInteger._apply, lambda a, b: operation(b, a), either_way))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor", "lshift", "rshift"):
    _add_arithmetic(_name)


def concrete(seed: Any) -> Any:
    """A seed with a value for each lazy number in it."""
    if isinstance(seed, list | tuple):
        return [concrete(part) for part in seed] if any(isinstance(p, _Lazy | list | tuple) for p in seed) else seed
    if isinstance(seed, LazyReal):
        return seed.as_seed()
    return seed.forced() if isinstance(seed, LazyInteger) else seed
