"""JSON with exact numbers: decimals stay as written on the way in, rationals are strings on the way out."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError
from exact_round.model.fields import Numeral, Repeated
from exact_round.rational import Q, exact
from exact_round.run.instance import Instance


def loads(text: str) -> Any:
    """Parse JSON. NaN and repeated keys are marked, for the field readers to refuse with their place."""
    try:
        return json.loads(
            text, parse_int=_integer, parse_float=Numeral, parse_constant=Numeral, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or not text.rstrip().endswith(("}", "]"))
        cause = f"{error.msg}; the file may be cut off" if is_cut else error.msg
        raise InputError(f"not valid JSON: {cause}", place=f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; no instance needs more than 4 levels") from None


def dumps(data: object) -> str:
    """JSON text for results: dataclasses become objects of their public fields."""
    return json.dumps(data, default=_plain)


def instance_text(checked: Instance) -> str:
    """An instance as a file for a person to read, with one edge or constraint a line."""
    lines = []
    for key, value in checked.to_dict().items():
        if key in ("edges", "constraints", "demands", "feeds") and value:
            lines.append(f'  "{key}": [\n' + ",\n".join(f"    {dumps(entry)}" for entry in value) + "\n  ]")
        elif value != {}:
            lines.append(f'  "{key}": {dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def public_fields(value: Any) -> dict[str, Any]:
    """A dataclass's fields that do not start with an underscore."""
    return {field.name: getattr(value, field.name) for field in fields(value) if field.name[0] != "_"}


def _integer(text: str) -> int | Numeral:
    return int(text) if len(text) < 100 else Numeral(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) == len(pairs):
        return result
    repeated = Repeated(result)
    repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeated


def _plain(value: object) -> object:
    if type(value) is Fraction or type(value) is Q:
        return exact(value)
    if is_dataclass(value):
        return public_fields(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"cannot write a {type(value).__name__} as JSON")
