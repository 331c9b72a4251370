"""Reading a certificate. Anything of the wrong shape is `Malformed`; a false claim is `Rejected`."""

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

Number: TypeAlias = int | Fraction
"""Whole numbers are kept as `int`, which is much quicker. Divide with `Fraction(a, b)`, never with `/`."""
T = TypeVar("T")

MAX_BYTES = 2 * 2**30
MAX_DIGITS = 200_000
MAX_EXPONENT = 1_000

_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE]([+-]?[0-9]{1,9}))?")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_KINDS = {dict: "an object", list: "a list", str: "a string", bool: "true or false"}


class Malformed(Exception):
    """The file is not a certificate, or passes a limit."""


class Rejected(Exception):
    """The certificate claims something false. `step` counts from 1."""

    def __init__(self, rule: str, cause: str, step: int | None = None) -> None:
        super().__init__(rule, cause, step)
        self.rule, self.cause, self.step = rule, cause, step

    def __str__(self) -> str:
        place = f"step {self.step}, " if self.step else ""
        return f"{place}rule {self.rule!r}: {self.cause}"


def require(condition: object, rule: str, cause: str) -> None:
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
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise Malformed(f"the key {key!r} appears twice")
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
        path, node = "", self
        while node.parent:
            path = (f"[{node.key}]" if isinstance(node.key, int) else f".{node.key}") + path
            node = node.parent
        return Malformed(f"{path.removeprefix('.') or 'the file'}: {cause}")

    def expect(self, condition: object, cause: str) -> None:
        if not condition:
            raise self.bad(cause)

    @property
    def present(self) -> bool:
        return self.value is not None

    def maybe(self, read: Callable[["Node"], T]) -> T | None:
        return None if self.value is None else read(self)

    def otherwise(self, default: object) -> "Node":
        return Node(default, self.parent, self.key) if self.value is None else self

    def of(self, kind: type[T]) -> T:
        if type(self.value) is not kind:
            raise self.bad(f"expected {_KINDS[kind]}" if self.present else "is missing")
        return self.value

    def __getitem__(self, key: str) -> "Node":
        return Node(self.of(dict).get(key), self, key)

    def only(self, keys: str) -> "Node":
        """This object, which may have no other fields than `keys`: one that is not read is not checked."""
        if unknown := self.of(dict).keys() - keys.split():
            raise self.bad(f"unknown field {min(unknown, key=str)!r}")
        return self

    def pairs(self) -> Iterator[tuple[str, "Node"]]:
        return ((key, Node(value, self, key)) for key, value in self.of(dict).items())

    def items(self, length: int | None = None) -> list["Node"]:
        values = self.of(list)
        if length is not None and len(values) != length:
            raise self.bad(f"has {len(values)} entries, not {length}")
        return [Node(value, self, index) for index, value in enumerate(values)]

    def text(self, choices: Collection[str] = ()) -> str:
        """A string, one of `choices` if there are any."""
        text = self.of(str)
        if choices and text not in choices:
            raise self.bad(f"expected one of: {', '.join(choices)}")
        return text

    def name(self) -> str:
        text = self.of(str)
        self.expect(text and not _SURROGATE.search(text), "a name must be valid Unicode, and not empty")
        return text

    def number(self, least: int | None = None, most: int | None = None) -> Number:
        value: Number = self.value
        if type(value) is not int and type(value) is not Fraction:
            self.expect(type(self.value) is str, "expected a number" if self.present else "is missing")
            try:
                value = _exact(self.value)
            except Malformed as error:
                raise self.bad(str(error)) from None
        if least is not None and value < least:
            raise self.bad(f"must be at least {least}")
        if most is not None and value > most:
            raise self.bad(f"must be at most {most}")
        return value

    def amount(self) -> Number:
        return self.number(0)

    def share(self) -> Number:
        return self.number(0, 1)

    def count(self, most: int | None = None) -> int:
        if not isinstance(value := self.number(0, most), int):
            raise self.bad("must be a whole number")
        return value

    def quota(self) -> int:
        """A count that an instance may hold."""
        return self.count(10**18)

    def numbers(self, length: int | None = None) -> list[Number]:
        return [node.number() for node in self.items(length)]

    def texts(self) -> list[str]:
        return [node.text() for node in self.items()]

    def point(self) -> dict[str, Number]:
        return {key: node.number() for key, node in self.pairs()}
