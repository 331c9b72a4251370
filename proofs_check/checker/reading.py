"""Reading a certificate. Anything of the wrong shape is `Malformed`; a false claim is `Rejected`."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

Number: TypeAlias = int | Fraction
"""Whole numbers are kept as `int`, which is much quicker. Divide with `Fraction(a, b)`, never with `/`."""
T = TypeVar("T")

MAX_BYTES = 2 * 2**30
MAX_DIGITS = 200_000
MAX_EXPONENT = 1_000

_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE]([+-]?[0-9]{1,9}))?")


class Malformed(Exception):
    """The file is not a certificate, or passes a limit."""


class Rejected(Exception):
    """The certificate claims something false. `step` counts from 1."""

    def __init__(self, rule: str, cause: str, step: int | None = None) -> None:
        super().__init__(rule, cause, step)
        self.rule, self.cause, self.step = rule, cause, step

    def __str__(self) -> str:
        return f"{'' if self.step is None else f'step {self.step}, '}rule {self.rule!r}: {self.cause}"


def require(condition: object, rule: str, cause: str) -> None:
    """Reject unless `condition`."""
    if not condition:
        raise Rejected(rule, cause)


def parse(content: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with decimals exact and no key twice."""
    try:
        return json.loads(
            content, parse_float=_exact, parse_int=_exact, parse_constant=_exact, object_pairs_hook=_object
        )
    except RecursionError:
        raise Malformed("the JSON is nested too deeply; no certificate needs more than 8 levels") from None
    except UnicodeError as error:
        raise Malformed(f"not Unicode text; save it as UTF-8 ({error})") from None
    except ValueError as error:
        raise Malformed(f"not valid JSON, or cut off: {error}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) != len(pairs):
        keys = sorted(key for key, _ in pairs)
        raise Malformed(f"the key {next(a for a, b in pairwise(keys) if a == b)!r} appears twice")
    return result


def _exact(text: str) -> Number:
    if len(text) > MAX_DIGITS:
        raise Malformed(f"a number has {len(text):,} characters; the limit is {MAX_DIGITS:,}")
    top, slash, bottom = text.partition("/")
    if text.isascii() and top.removeprefix("-").isdigit() and (not slash or (bottom.isdigit() and int(bottom))):
        return tidy(Fraction(int(top), int(bottom))) if slash else int(top)
    match = _DECIMAL.fullmatch(text)
    if not match or abs(int(match[1] or 0)) > MAX_EXPONENT:
        forms = f"such as -3, 1/3 or 2.5e-7, with an exponent within ±{MAX_EXPONENT:,}"
        raise Malformed(f"{text[:40]!r} is not a finite rational in a certificate's form, {forms}")
    return tidy(Fraction(text))


def tidy(value: Number) -> Number:
    """The same number, as an `int` if it is whole."""
    return value.numerator if value.denominator == 1 else value


@dataclass(slots=True)
class Node:
    """A value in the file, and where it is. An absent field has the value None."""

    value: Any
    parent: "Node | None" = None
    key: str | int = ""

    def bad(self, cause: str) -> Malformed:
        """The error for this place."""
        path, node = "", self
        while node.parent:
            path, node = (f"[{node.key}]" if isinstance(node.key, int) else f".{node.key}") + path, node.parent
        return Malformed(f"{path.removeprefix('.') or 'the file'}: {cause}")

    def _of(self, kind: type[T], what: str) -> T:
        if type(self.value) is not kind:
            raise self.bad("is missing" if self.value is None else f"expected {what}")
        return self.value

    def __getitem__(self, key: str) -> "Node":
        return Node(self._of(dict, "an object").get(key), self, key)

    def only(self, keys: str) -> "Node":
        """This object, which may have no other fields than `keys`: one that is not read is not checked."""
        for key in self._of(dict, "an object").keys() - keys.split():
            raise self.bad(f"unknown field {key!r}")
        return self

    def fields(self) -> dict[str, Any]:
        """An object's plain values."""
        return self._of(dict, "an object")

    def pairs(self) -> Iterator[tuple[str, "Node"]]:
        """An object's fields."""
        return ((key, Node(value, self, key)) for key, value in self._of(dict, "an object").items())

    def items(self, length: int | None = None) -> list["Node"]:
        """A list's entries."""
        values = self._of(list, "a list")
        if length is not None and len(values) != length:
            raise self.bad(f"has {len(values)} entries, not {length}")
        return [Node(value, self, index) for index, value in enumerate(values)]

    def text(self, choices: Sequence[str] = ()) -> str:
        """A string, one of `choices` if there are any."""
        if choices and self.value not in choices:
            raise self.bad(f"expected one of: {', '.join(choices)}")
        return self._of(str, "a string")

    def name(self) -> str:
        """A string that is not empty, and is valid Unicode."""
        text = self._of(str, "a string")
        if not text or not (text.isascii() or all(not "\ud800" <= letter <= "\udfff" for letter in text)):
            raise self.bad("a name must be valid Unicode, and not empty")
        return text

    def flag(self) -> bool:
        """A boolean."""
        return self._of(bool, "true or false")

    def number(self) -> Number:
        """A rational."""
        if type(self.value) is int or type(self.value) is Fraction:
            return self.value
        text = self._of(str, "a number")
        try:
            return _exact(text)
        except Malformed as error:
            raise self.bad(str(error)) from None

    def amount(self) -> Number:
        """A rational that is at least 0."""
        if (value := self.number()) < 0:
            raise self.bad("must not be negative")
        return value

    def share(self) -> Number:
        """A rational from 0 to 1."""
        if (value := self.amount()) > 1:
            raise self.bad("must be at most 1")
        return value

    def count(self) -> int:
        """A whole number that is at least 0."""
        if not isinstance(value := self.amount(), int):
            raise self.bad("must be a whole number")
        return value

    def quota(self) -> int:
        """A count that an instance may hold."""
        if (value := self.count()) > 10**18:
            raise self.bad("must be at most 10^18")
        return value

    def factor(self) -> Number:
        """A rational that is at least 1."""
        if (value := self.number()) < 1:
            raise self.bad("must be at least 1")
        return value

    def point(self) -> dict[str, Number]:
        """An object of rationals."""
        return {key: node.number() for key, node in self.pairs()}

    def maybe(self, read: Callable[["Node"], T]) -> T | None:
        """None if absent."""
        return None if self.value is None else read(self)

    def otherwise(self, default: object) -> "Node":
        """This node, with `default` in place of an absent value."""
        return Node(default, self.parent, self.key) if self.value is None else self
