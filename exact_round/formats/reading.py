"""Open an instance file, whatever its format."""

import os
from dataclasses import replace
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text, orlib
from exact_round.formats.text import decode, read_bytes, source_name
from exact_round.problems import instance as instances
from exact_round.problems.fields import field_name, mapping
from exact_round.problems.instance import Instance, naming


@collector_paused()
def load(
    path: str | os.PathLike[str],
    *,
    problem: str | None = None,
    instance: int | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a JSON or OR-Library file, recognised by its content. "-" is standard input.

    `instance` (from 1) picks one of the several that an OR-Library file may hold; the default is the
    first. `encoding` names a code page. Raises `InputError`, which names the file and the place.
    """
    source = source_name(os.fspath(path))
    with naming(source):
        text = decode(read_bytes(os.fspath(path)), encoding)
        if orlib.recognise(text):
            data, held = orlib.read(text, instance)
            unsaid = f"the file holds {held} instances and this is the first; --instance K picks another"
            return Instance(data, source, (unsaid,) if held > 1 and instance is None else ())
        if instance not in (None, 1):
            raise InputError(f"there is no instance {instance}: the file holds 1")
        return replace(instances.instance(json_text.loads(text)), source=source)


def load_result(path: str, encoding: str | None = None) -> tuple[Any, Any]:
    """The `rounded` and `fractional` fields of a result file. Its other fields are not read."""
    fields = mapping(json_text.loads(decode(read_bytes(path), encoding)))
    fields = {field_name(key): value for key, value in fields.items()}
    if "rounded" not in fields:
        raise InputError("the field 'rounded' is missing")
    return fields["rounded"], fields.get("fractional")
