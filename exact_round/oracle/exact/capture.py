"""Put the stand-ins wherever the real generators and their methods are held, and notice draws that get past them.

This is never undone, so it is only for a process that will be thrown away. What cannot be replaced, such as a generator
inside a tuple, is watched: if its true state changes, the code drew from it.
"""

import gc
import os
import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import BuiltinMethodType, CellType, FunctionType, MemberDescriptorType, MethodType
from typing import Any

import numpy as np

from exact_round.collector import collector_paused
from exact_round.oracle.exact import numpy_classes, python_random
from exact_round.oracle.exact.draws import current
from exact_round.oracle.exact.numpy_classes import KEPT, REAL_GENERATOR, REAL_LEGACY, SCRATCH, stream_of

_SUBCLASSES = {REAL_GENERATOR: numpy_classes.Generator, REAL_LEGACY: numpy_classes.RandomState}


class Capture:
    """Patches this process when it is made."""

    def __init__(self) -> None:
        # What is frozen cannot be searched. It is frozen again before the collector can run.
        with collector_paused():
            gc.unfreeze()
            self._patch()
            gc.freeze()

    def _patch(self) -> None:
        python_random.patch_classes()
        everything = gc.get_objects()
        types = set(map(type, everything))
        kinds = {k for k in types if issubclass(k, random.Random | np.random.BitGenerator) or k in _SUBCLASSES}
        kinds -= {python_random.Scratch}
        generators = [each for each in everything if type(each) in kinds]
        methods = [each for each in everything if type(each) in (MethodType, BuiltinMethodType)]
        del everything

        scratch = {id(part) for each in SCRATCH.values() for part in (each, stream_of(each))}
        generators = [each for each in generators if id(each) not in scratch]
        KEPT.update({id(each): each for each in generators if isinstance(each, np.random.BitGenerator)})
        self._python = [
            g for g in generators if isinstance(g, random.Random) and not isinstance(g, random.SystemRandom)
        ]

        pairs = [(g, _SUBCLASSES[type(g)](stream_of(g))) for g in generators if type(g) in _SUBCLASSES]
        owners = {id(g): g for g in generators if isinstance(g, random.Random)} | {id(g): new for g, new in pairs}
        pairs += _rebound(methods, owners)
        _replace([*pairs, *python_random.functions(), *numpy_classes.functions()])
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=_forks)

    def states(self) -> dict[int, object]:
        """The true state of each generator that was here before, by `id`."""
        python = {id(generator): python_random.state(generator) for generator in self._python}
        return python | {key: numpy_classes.state(stream) for key, stream in KEPT.items()}


def _forks() -> None:
    if draws := current():
        draws.note("it starts another process", "let it run in one")


def _rebound(methods: list[Any], owners: dict[int, Any]) -> Iterator[tuple[Any, Any]]:
    """Each bound method of a generator, with the same method of its stand-in."""
    for method in methods:
        owner = owners.get(id(method.__self__))
        defined = getattr(getattr(method, "__func__", method), "__module__", None) or ""
        # A subclass's own method is kept, and may hold its parent's under the same name.
        if owner is not None and defined.partition(".")[0] in ("", "random", "numpy"):
            base = random.SystemRandom if isinstance(owner, random.SystemRandom) else random.Random
            function = getattr(base if isinstance(owner, random.Random) else type(owner), method.__name__, None)
            if isinstance(function, FunctionType):
                yield method, MethodType(function, owner)


def _replace(pairs: list[tuple[Any, Any]]) -> None:
    """Put each second item where its first is held, except in this package."""
    new = {id(old): replacement for old, replacement in pairs}
    ours = {id(vars(module)) for name, module in sys.modules.items() if name.startswith(f"{__package__}.")}
    ours |= {id(SCRATCH), id(_SUBCLASSES)}
    for _, replacement in pairs:
        if isinstance(replacement, FunctionType):
            ours |= {id(vars(replacement)), *map(id, replacement.__closure__ or ())}
    holders = gc.get_referrers(*(old for old, _ in pairs))
    # A function's defaults, a partial's arguments and a class's attributes are changed through their owner.
    ours |= set(map(id, pairs))
    inner: list[Any] = [each for each in holders if type(each) is tuple and id(each) not in ours]
    inner += [each for each in holders if type(each) is dict and "__module__" in each and "__doc__" in each]
    for holder in [*gc.get_referrers(*inner), *holders] if inner else holders:
        if id(holder) not in ours:
            # What cannot be changed is watched.
            with suppress(Exception):
                _replace_in(holder, new)


def _replace_in(holder: Any, new: dict[int, Any]) -> None:
    def swapped(values: Any) -> tuple[Any, ...]:
        return tuple(new.get(id(value), value) for value in values)

    if isinstance(holder, type):
        for name, value in list(vars(holder).items()):
            if id(value) in new:
                ours = new[id(value)]
                setattr(holder, name, staticmethod(ours) if isinstance(ours, FunctionType) else ours)
    elif isinstance(holder, dict):
        dict.update(holder, {key: new[id(value)] for key, value in dict.items(holder) if id(value) in new})
    elif type(holder) is list:
        holder[:] = swapped(holder)
    elif type(holder) is CellType:
        (holder.cell_contents,) = swapped([holder.cell_contents])
    elif type(holder) is FunctionType:
        holder.__defaults__ = holder.__defaults__ and swapped(holder.__defaults__)
    elif type(holder) is partial:
        state = *swapped([holder.func]), swapped(holder.args), holder.keywords, vars(holder)
        holder.__setstate__(state)  # type: ignore[attr-defined]
    elif type(holder) is staticmethod:
        staticmethod.__init__(holder, *swapped([holder.__func__]))
    elif type(holder).__module__ != "builtins":
        for slot in (each for kind in type(holder).__mro__ for each in vars(kind).values()):
            with suppress(AttributeError):
                if type(slot) is MemberDescriptorType and id(slot.__get__(holder)) in new:
                    slot.__set__(holder, new[id(slot.__get__(holder))])
        _replace_in(vars(holder), new)
