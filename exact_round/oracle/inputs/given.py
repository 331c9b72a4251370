"""The instances that a user gives, in any form."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from numbers import Integral
from typing import Any

import numpy as np

from exact_round.errors import InputError
from exact_round.formats.bipartite_inputs import bipartite
from exact_round.oracle.inputs import families
from exact_round.oracle.inputs.family import Family, WholeFamily
from exact_round.rational import ZERO, Q, rational, readable
from exact_round.run.instance import Instance, checked_instance, instance, problem_named, quietly, record_of

LEAST_RESIDUE, RESIDUE, SHORT_FLOAT_RESIDUE = Q(1, 10**13), Q(1, 10**9), Q(1, 10**6)
MOST_TOLERANCE = Q(1, 10**4)


def given_instances(problem: str, given: Any, family: Family | None) -> list[Instance] | None:
    """One instance or several. For `bipartite`, a vector or a matrix is one too."""
    problem_named(problem)
    if given is None:
        return None
    if isinstance(family, WholeFamily) and isinstance(given, Integral):
        given = [given]
    if isinstance(given, str) or not isinstance(given, Instance | Iterable):
        raise InputError("instances must be an instance, a vector or a list of them; `load` reads a file")
    given = given if isinstance(given, Instance) or hasattr(given, "__len__") else list(given)
    if np.ma.is_masked(given) and family and family.vector:
        raise InputError("a vector has masked entries; fill them in or leave them out")
    if family and family.vector and not isinstance(family, WholeFamily) and len(getattr(given, "shape", ())) == 2:
        if given.shape[1] == 1:
            given = np.asarray(given)[:, 0]
        elif hasattr(given, "columns"):
            raise InputError("a data frame with several columns is no vector; give one of its columns")
    is_one = isinstance(given, Instance | Mapping) or 0 < _depth(given) <= (family.depth if family else 2)
    found = [_instance(each, family) for each in ([given] if is_one else given)]
    for checked in found:
        if checked.problem != problem:
            raise InputError(f"this is a {checked.problem} instance, not {problem}", source=checked.source)
    if not found:
        raise InputError("there is no instance to test on")
    return found


def _depth(given: Any) -> float:
    """How many levels of lists hold its numbers; infinite if it holds instances, or nothing."""
    if isinstance(given, Instance | Mapping):
        return inf
    if hasattr(given, "shape"):
        return len(given.shape)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return next((1 + _depth(first) for first in given), inf)
    return 0


def _instance(given: Any, family: Family | None) -> Instance:
    if not isinstance(given, Instance | Mapping):
        return array_instance(given, family)
    checked = instance(given)
    if family and checked.problem == Family.problem:
        try:
            family.member(checked)
        except InputError:
            with suppress(InputError):
                return family.member(_snapped(checked, family, RESIDUE))
    return checked


def array_instance(array: Any, family: Family | None, snap: Any = None) -> Instance:
    """A vector or a matrix as the code takes it, with its floats' residue snapped away.

    A tiny entry may be meant, so more than a double's own error is snapped only to bring the array into its family.
    """
    if isinstance(family, WholeFamily):
        return _of_arguments(array, family)
    # Each array library has a class of its own for this type, and they share only its name.
    if not snap and "float32" in str(getattr(array, "dtype", "")).lower():
        snap = SHORT_FLOAT_RESIDUE
    elif not snap:
        with suppress(InputError):
            gentle = array_instance(array, family, LEAST_RESIDUE)
            if family:
                family.member(gentle)
            return gentle
        snap = RESIDUE
    with quietly():
        if family and family.normalised:
            return _snapped(bipartite(array), family, snap)
        return bipartite(array, snap=snap)


def _of_arguments(given: Any, family: WholeFamily) -> Instance:
    """One argument may stand alone. Several come as a tuple."""
    names = family.parameters
    arguments = list(given) if _depth(given) > (0 if len(names) > 1 else family.depth) else [given]
    if len(arguments) != len(names):
        raise InputError(f"an instance of the family {family.name} is ({', '.join(names)})")
    return family.instance([each.tolist() if hasattr(each, "tolist") else each for each in arguments])


def _snapped(checked: Instance, family: Family, snap: Any) -> Instance:
    """Weights that sum to 1 become the expected counts."""
    data = checked.to_dict()
    size, whole = len(data["edges"]), sum(edge["x"] for edge in data["edges"])
    if family.normalised and 2 * abs(whole - 1) < 1 < size:
        data["edges"] = [edge | {"x": size * edge["x"]} for edge in data["edges"]]
        snap = min(size * rational(snap), Q(1, 4))
    return replace(checked_instance(data, snap), source=checked.source)


def snapping_notes(given: Sequence[Instance]) -> list[str]:
    """By how much the given points were moved, if at all."""
    change = max((checked.snapped or 0 for checked in given), default=0)
    return [f"x was snapped to remove its floats' residue; the largest change is {readable(change)}."] if change else []


def family_for(family: Family | None, name: str | None, problem: str, takes: str, given: Any) -> Family | None:
    """Code that takes x alone needs a shape, which given instances can supply."""
    if family or takes == "instance":
        return family
    if problem != Family.problem:
        raise InputError(f"--takes {takes} is for bipartite instances; a {problem} sampler takes the instance")
    if given is None and name is None:
        raise InputError(f"with --takes {takes}, say which --family the code takes: {', '.join(families.FAMILIES)}")
    return families.widest(given or [], vectors=name is None)


def float_tolerance(given: Sequence[Instance]) -> Q:
    """The default tolerance for code in floats. A double's own error grows with the entries that it holds."""
    largest = max((abs(x) for checked in given for x in record_of(checked).point or ()), default=ZERO)
    return min(max(RESIDUE, largest / 10**14), MOST_TOLERANCE)
