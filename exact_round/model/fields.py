"""Readers that turn the plain data of an instance into checked data with exact numbers.

A reader takes a value and returns its checked form, or raises `InputError`. Containers add their key to
the error's path, so every message names its place.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from numbers import Integral
from typing import Any, TypeAlias

from exact_round.errors import InputError
from exact_round.rational import Q, exact, excerpt, parse, rational, readable

Reader: TypeAlias = Callable[[Any], Any]
Data: TypeAlias = dict[str, Any]

MAX_EDGES = 5_000_000

_parse = lru_cache(maxsize=4096)(parse)


@dataclass(frozen=True, slots=True)
class Numeral:
    """A number as a file wrote it, kept apart from strings because it is no name."""

    text: str

    def __str__(self) -> str:
        return self.text


class Repeated(Data):
    """An object in which a file gave `key` twice."""

    key: str


@dataclass(frozen=True, slots=True)
class Optional:
    """A field that may be left out. With no `default` it is then absent from the checked data too."""

    read: Reader
    default: object = None
    tabular: bool = True
    """Whether a table's column of this name gives the field."""


Fields: TypeAlias = Mapping[str, Reader | Optional]


def reader_of(field: Reader | Optional) -> Reader:
    """A field's reader, whether or not the field may be left out."""
    return field.read if isinstance(field, Optional) else field


def snap_advice(error: Q) -> str:
    """The end of a message about an error that is small enough to be a float's."""
    if error * 10**4 >= 1:
        return ""
    return "; if x comes from floating point, --snap TOL moves it to a nearby exact point"


def number(value: object) -> Q:
    if type(value) is Numeral:
        return _parse(value.text)
    return _parse(value) if type(value) is str else rational(value)


def non_negative(value: object) -> Q:
    result = number(value)
    if result.p < 0:
        raise InputError(f"must not be negative, but is {readable(result)}{snap_advice(-result)}")
    return result


def positive(value: object) -> Q:
    result = number(value)
    if result.p <= 0:
        raise InputError(f"must be positive, but is {readable(result)}")
    return result


def at_least_one(value: object) -> Q:
    result = number(value)
    if result < 1:
        raise InputError(f"must be at least 1, but is {readable(result)}")
    return result


def probability(value: object) -> Q:
    """A rational from 0 to 1."""
    result = non_negative(value)
    if result.p > result.q:
        over = f"{readable(result - 1)} over{snap_advice(result - 1)}"
        raise InputError(f"must be at most 1, but is {readable(result)}, which is {over}")
    return result


def count(value: object) -> int:
    """A whole number that is at least 0."""
    result = non_negative(value)
    if result.q != 1 or result > 10**18:
        raise InputError(f"must be a whole number up to 10^18, but is {readable(result)}")
    return int(result.p)


def name(value: object) -> str:
    """A string that is not empty. A Python integer stands for its digits."""
    if type(value) is not str and isinstance(value, Integral) and not isinstance(value, bool):
        return exact(int(value))
    if not isinstance(value, str):
        raise InputError(f"a name must be a string, but is {excerpt(value)}; put it in quotes")
    if not value:
        raise InputError("a name must not be empty")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"the name {excerpt(value)} is not valid Unicode")
    return value


def unknown(what: str, value: object, known: Iterable[str]) -> str:
    """The message for a word that is not one of `known`, with the nearest as a suggestion."""
    known = list(known)
    near = get_close_matches(value[:100].lower(), known, n=1) if isinstance(value, str) else []
    advice = f"did you mean {near[0]!r}?" if near else f"expected one of: {', '.join(known)}"
    return f"unknown {what} {excerpt(value)}; {advice}"


def one_of(what: str, *known: str) -> Reader:
    """One of a few words, in any letter case."""

    def read(value: object) -> str:
        if not isinstance(value, str) or value.strip().lower() not in known:
            raise InputError(unknown(what, value, known))
        return value.strip().lower()

    return read


def within(key: str | int, read: Reader, value: object) -> Any:
    """Read a part of a container, adding its key to the path of any error."""
    try:
        return read(value)
    except InputError as error:
        error.path = (key, *error.path)
        raise


def mapping(value: object) -> Mapping[Any, Any]:
    """An object with no key twice."""
    if isinstance(value, Repeated):
        raise InputError(f"the key {excerpt(value.key)} appears twice")
    if not isinstance(value, dict | Mapping):
        raise InputError(f"expected an object, found {excerpt(value)}")
    return value


def field_name(key: object) -> str:
    """A key or header without regard to letter case and spaces."""
    return "_".join(str(key).lower().split())


def record(fields: Fields) -> Reader:
    """An object with these fields and no others."""
    readers = {key: reader_of(field) for key, field in fields.items()}
    required = [key for key, field in fields.items() if not isinstance(field, Optional)]
    defaults = {k: f for k, f in fields.items() if isinstance(f, Optional) and f.default is not None}

    def read(value: object) -> Data:
        result: Data = {}
        for key, item in (value if type(value) is dict else mapping(value)).items():
            if key not in readers:
                if field_name(key) not in readers:
                    raise InputError(unknown("field", key, readers))
                key = field_name(key)
            if key in result:
                raise InputError(f"the key {key!r} appears twice")
            if item is not None:
                result[key] = within(key, readers[key], item)
        for key in required:
            if key not in result:
                raise InputError(f"the field {key!r} is missing")
        for key, field in defaults.items():
            if key not in result:
                result[key] = field.read(field.default)
        return result

    return read


def list_of(item: Reader) -> Reader:
    def read(value: Any) -> list[Any]:
        if hasattr(value, "__array__") and value.__array__().ndim:
            value = list(value.__array__())
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list, found {excerpt(value)}")
        if len(value) > MAX_EDGES:
            raise InputError(f"has {len(value):,} entries; the limit is {MAX_EDGES:,}")
        return [within(index, item, entry) for index, entry in enumerate(value)]

    return read


@dataclass(frozen=True)
class Entries:
    """A list of records, no two with the same `keys`. Either all have `x` or none has."""

    fields: Fields
    keys: Sequence[str]

    def __call__(self, value: object) -> list[Data]:
        entries: list[Data] = list_of(record(self.fields))(value)
        seen: dict[tuple[str, ...], int] = {}
        for index, ends in enumerate(zip(*([entry[key] for entry in entries] for key in self.keys), strict=True)):
            if seen.setdefault(ends, index) != index:
                raise InputError(f"duplicate: ({', '.join(ends)}) is listed twice", [index])
            if ("x" in entries[index]) != ("x" in entries[0]):
                raise InputError("either every edge has 'x' or none has; this differs from the first", [index])
        return entries


@dataclass(frozen=True)
class Nodes:
    """An object from node names to their records."""

    fields: Fields

    def __call__(self, value: object) -> Data:
        read = record(self.fields)
        table: Data = {}
        for key, item in mapping(value).items():
            if (node := name(key)) in table:
                raise InputError(f"the key {excerpt(node)} appears twice, as a number and as a string")
            table[node] = within(node, read, item)
        return table


def nodes(fields: Fields) -> Optional:
    """A table of nodes, which may be left out."""
    return Optional(Nodes(fields), {})
