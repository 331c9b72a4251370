"""What a function's parameters ask for: the instance, a source of randomness of some kind, and our own extras."""

import inspect
import random
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from inspect import Parameter
from typing import Any, TypeAlias

import numpy as np

from exact_round.errors import InputError
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.randomness import Randomness, usual_kind

_ANNOTATION_FORMAT: dict[str, Any] = {}
if sys.version_info >= (3, 14):
    from annotationlib import Format

    # Annotations are now evaluated when they are first read, and may name what only a type checker imports.
    _ANNOTATION_FORMAT["annotation_format"] = Format.FORWARDREF

Sampler: TypeAlias = Callable[..., Any]

_GENERATOR_NAMES = {"rng", "prng", "rs", "rand", "rnd", "random", "gen", "generator", "random_state", "np_random"}
_SEED_NAMES = {"seed", "random_seed"}
_COUNT_NAMES = {"k", "n", "m", "size", "count", "n_samples", "num_samples", "sample_size", "num"}
_VARIADIC = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD

_GENERATOR_TYPES: dict[Randomness, type] = {
    Randomness.GENERATOR: np.random.Generator,
    Randomness.LEGACY: np.random.RandomState,
    Randomness.STANDARD: random.Random,
}
_TYPES = _GENERATOR_TYPES | {Randomness.SEED: int}


@dataclass(frozen=True)
class Convention:
    """How to call a function."""

    kind: Randomness | None = None
    """What it is handed for randomness; None if nothing."""
    keyword: str | None = None
    """The name to pass that by; None to pass it second."""
    guessed: bool = False
    """Whether the kind is our choice, since neither a default nor an annotation says."""
    extras: Sequence[str] = ()
    """Which of `watch`, `coin` and `strata` it is handed."""
    optional: bool = False
    """Whether the default of its parameter for randomness is None."""

    def call(self, function: Sampler, given: list[Any], source: object, extras: Mapping[str, object]) -> Any:
        if self.keyword:
            return function(*given, **extras, **{self.keyword: source})
        return function(*given, source, **extras) if self.kind else function(*given, **extras)


def convention(function: Sampler, question: Question) -> Convention:
    """The first way of calling it that its parameters accept. Raises `InputError` if there is none."""
    takes_instance, usual, signature = question.takes == "instance", usual_kind(question.takes), _signature(function)
    given = list(question.parameters) or ["instance" if takes_instance else "x"]
    every = signature.parameters.values()
    later = [each for each in every if each.kind <= Parameter.POSITIONAL_OR_KEYWORD][len(given) :]
    later += [each for each in every if each.kind is Parameter.KEYWORD_ONLY]
    named = {each.name: each for each in later if each.kind is not Parameter.POSITIONAL_ONLY}
    ours = [name for name in ("watch", "coin", "strata") if name in named and _is_ours(named[name])]
    others = [each for each in later if each.name not in ours]
    # With no groups, a default for the strata is kept.
    extras = [name for name in ours if name != "strata" or question.data.get("groups") or _is_required(named[name])]

    def handing(parameter: Parameter, keyword: str | None) -> Convention:
        asked = question.generator or _asked_for(parameter, usual)
        guess = Randomness.SEED if parameter.name in _SEED_NAMES else usual
        return Convention(asked or guess, keyword, not asked, extras, parameter.default is None)

    ways = [handing(each, each.name) for each in others if each.name in named and _is_for_randomness(each)]
    second = others[0] if others else Parameter("rng", Parameter.POSITIONAL_ONLY)
    # A second parameter that has a default of its own, such as an epsilon, keeps it.
    if takes_instance and (second.default is None or _is_required(second)):
        ways.append(handing(second, None))
    ways.append(Convention(extras=extras))
    if second.name.lower() not in _COUNT_NAMES:
        ways.append(handing(second, second.name if second.name in named else None))
    for way in ways:
        with suppress(TypeError):
            way.call(signature.bind, given, None, dict.fromkeys(ours))
            return way
    needed = ", ".join(each.name for each in every if _is_required(each) and each.kind not in _VARIADIC)
    cause = f"the function needs ({needed}), but is called with ({', '.join(given)}), and with rng if it takes one"
    example = "" if question.parameters else ", as in `lambda x, rng: draw(x, round(sum(x)))`"
    option = ", with --takes array and a --family" if takes_instance and not question.parameters else ""
    raise InputError(f"{cause}; test a lambda that fills in the rest{example}{option}")


def _is_required(parameter: Parameter) -> bool:
    return parameter.default is Parameter.empty


def _is_ours(parameter: Parameter) -> bool:
    """A flag or a number that happens to be called `watch` or `coin` keeps its default."""
    default = parameter.default
    return parameter.name == "strata" or default is None or _is_required(parameter) or callable(default)


def _is_for_randomness(parameter: Parameter) -> bool:
    if parameter.name in _GENERATOR_NAMES | _SEED_NAMES:
        # A default such as `rand=random.random` draws from a global generator as it stands.
        return not isinstance(parameter.default, bool) and not inspect.isroutine(parameter.default)
    return _annotated(parameter, _GENERATOR_TYPES) is not None and parameter.default is None


def _asked_for(parameter: Parameter, usual: Randomness) -> Randomness | None:
    """The kind that a parameter's annotation names, or else the kind of its default."""
    if kind := _annotated(parameter, [usual, *_TYPES]):
        return kind
    if parameter.default is np.random or parameter.default is random:
        return Randomness.STANDARD_MODULE if parameter.default is random else Randomness.NUMPY_MODULE
    return next((kind for kind, real in _TYPES.items() if isinstance(parameter.default, real)), None)


def _annotated(parameter: Parameter, kinds: Iterable[Randomness]) -> Randomness | None:
    """The first of these that its annotation names. That may be only a string, so its words decide."""
    text = str(parameter.annotation)
    words = [] if re.search(r"\b(torch|jax|typing\.Generator|collections)\b", text) else re.findall(r"\w+", text)
    return next((kind for kind in kinds if _TYPES[kind].__name__ in words), None)


def _signature(function: Sampler) -> inspect.Signature:
    """A wrapper's own parameters count, unless it takes anything and passes it on. Compiled code may have none."""
    found = inspect.signature(lambda *given: None)
    for follows in False, True:
        with suppress(TypeError, ValueError):
            found = inspect.signature(function, follow_wrapped=follows, **_ANNOTATION_FORMAT)
        if any(each.kind not in _VARIADIC for each in found.parameters.values()):
            break
    return found
