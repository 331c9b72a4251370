"""What a function's parameters ask for: the instance, a source of randomness of some kind, and our own extras."""

import inspect
import random
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from numbers import Rational
from typing import Any, TypeAlias

import numpy as np

from exact_round.errors import InputError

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

GENERATOR, LEGACY, STANDARD = "a numpy.random.Generator", "a numpy.random.RandomState", "a random.Random"
SEED, NUMPY_MODULE, STANDARD_MODULE = "an integer seed", "the module numpy.random", "the module random"
NOTHING = "None, to make its own generator"
# Exact mode puts stand-ins in place of these classes, so the real ones are kept for recognising defaults.
_TYPES = {GENERATOR: np.random.Generator, LEGACY: np.random.RandomState, STANDARD: random.Random, SEED: int}
_ANNOTATIONS = {GENERATOR: r"\bGenerator\b", LEGACY: r"\bRandomState\b", STANDARD: r"\bRandom\b", SEED: r"\bint\b"}


def _seed(rng: Any) -> int:
    return int(rng.integers(2**32) if hasattr(rng, "integers") else rng.randrange(2**32))


KINDS: Mapping[str, Callable[[Any], Any]] = {
    SEED: _seed,
    GENERATOR: lambda rng: rng if hasattr(rng, "integers") else np.random.default_rng(_seed(rng)),
    LEGACY: lambda rng: np.random.RandomState(_seed(rng)),
    STANDARD: lambda rng: random.Random(_seed(rng)) if hasattr(rng, "integers") else rng,
    NUMPY_MODULE: lambda rng: np.random,
    STANDARD_MODULE: lambda rng: random,
    NOTHING: lambda rng: None,
}
"""Each kind of randomness that a parameter can be given, made from the generator of the call."""


class CoinParameter:
    """`coin(p)` is true with probability p. It also passes for the generator, as a parameter `coin` may want that."""

    def __init__(self, rng: Any) -> None:
        self._rng = rng

    def __call__(self, p: Any) -> Any:
        """As `random() < p` would, it gives NumPy's kind of truth value for NumPy's kind of number."""
        heads = bool(self._rng.random() < (p if isinstance(p, Rational) else float(p)))
        return np.bool_(heads) if isinstance(p, np.generic) else heads

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rng, name)


@dataclass(frozen=True)
class Convention:
    """How to call a function."""

    kind: str | None = None
    """What it is handed for randomness; None if nothing."""
    keyword: str | None = None
    """The name to pass that by; None to pass it second."""
    guessed: bool = False
    """Whether the kind is our choice, since neither a default nor an annotation says."""
    extras: tuple[str, ...] = ()
    """Which of `watch` and `coin` it takes."""
    strata: Parameter | None = None
    optional: bool = False
    """Whether the default of its parameter for randomness is None."""


def usual_kind(takes: str) -> str:
    """The kind of the generator that each call starts from."""
    return GENERATOR if takes == "array" else STANDARD


def convention(function: Sampler, takes: str) -> Convention:
    """Raises `InputError` if the function's parameters do not fit."""
    usual, whole = usual_kind(takes), _signature(function)
    if whole is None:
        return Convention(usual, guessed=True) if takes == "instance" else Convention()
    later = [each for each in list(whole.parameters.values())[1:] if each.kind not in _VARIADIC]
    named = {each.name: each for each in later if each.kind is not Parameter.POSITIONAL_ONLY}
    extras = tuple(name for name in ("watch", "coin") if name in named and _wants_function(named[name]))
    ours = dict.fromkeys([*extras, *named.keys() & {"strata"}])
    others = [each for each in later if each.name not in ours]

    def handing(parameter: Parameter | None, keyword: str | None) -> Convention:
        asked = _asked_for(parameter, usual) if parameter else None
        guess = SEED if parameter and parameter.name in _SEED_NAMES else usual
        optional = parameter is not None and parameter.default is None
        return Convention(asked or guess, keyword, not asked, extras, named.get("strata"), optional)

    for each in filter(_is_for_randomness, others):
        if each.name in named and _binds(whole, None, **{each.name: None}, **ours):
            return handing(each, each.name)
    second = others[0] if others else None
    # A second parameter that has a default of its own, such as an epsilon, keeps it.
    is_open = second is None or second.default is None or second.default is Parameter.empty
    if takes == "instance" and is_open and _binds(whole, None, None, **ours):
        return handing(second, None)
    if _binds(whole, None, **ours):
        return Convention(extras=extras, strata=named.get("strata"))
    if second and second.name.lower() not in _COUNT_NAMES:
        keyword = second.name if second.name in named else None
        if _binds(whole, None, **{keyword: None}, **ours) if keyword else _binds(whole, None, None, **ours):
            return handing(second, keyword)
    raise InputError(_misfit([*list(whole.parameters.values())[:1], *others], takes))


def _wants_function(parameter: Parameter) -> bool:
    """A flag or a number that happens to be called `watch` or `coin` keeps its default."""
    return parameter.default is None or parameter.default is Parameter.empty or callable(parameter.default)


def _is_for_randomness(parameter: Parameter) -> bool:
    if parameter.name in _GENERATOR_NAMES | _SEED_NAMES:
        # A default such as `rand=random.random` draws from a global generator as it stands.
        return not isinstance(parameter.default, bool) and not inspect.isroutine(parameter.default)
    return _annotated(parameter, [GENERATOR, LEGACY, STANDARD]) is not None and parameter.default is None


def _asked_for(parameter: Parameter, usual: str) -> str | None:
    """The kind that a parameter's annotation names, or else the kind of its default."""
    if kind := _annotated(parameter, [usual, *_ANNOTATIONS]):
        return kind
    if parameter.default is np.random or parameter.default is random:
        return STANDARD_MODULE if parameter.default is random else NUMPY_MODULE
    return next((kind for kind, real in _TYPES.items() if isinstance(parameter.default, real)), None)


def _annotated(parameter: Parameter, kinds: list[str]) -> str | None:
    text = str(parameter.annotation)
    foreign = re.search(r"\b(torch|jax|typing\.Generator|collections)\b", text)
    return next((kind for kind in kinds if not foreign and re.search(_ANNOTATIONS[kind], text)), None)


def _signature(function: Sampler) -> inspect.Signature | None:
    """A wrapper's own parameters count, unless it takes anything and passes it on."""
    try:
        own = inspect.signature(function, follow_wrapped=False, **_ANNOTATION_FORMAT)
        if any(each.kind not in _VARIADIC for each in own.parameters.values()):
            return own
    except (TypeError, ValueError):
        pass
    try:
        return inspect.signature(function, **_ANNOTATION_FORMAT)
    except (TypeError, ValueError):
        return None


def _binds(signature: inspect.Signature, /, *given: object, **named: object) -> bool:
    try:
        signature.bind(*given, **named)
    except TypeError:
        return False
    return True


def _misfit(parameters: list[Parameter], takes: str) -> str:
    names = [each.name for each in parameters if each.default is each.empty and each.kind not in _VARIADIC]
    values = ["round(sum(x))" if n.lower() in _COUNT_NAMES else "rng" if n in _GENERATOR_NAMES else "x" for n in names]
    first = "instance" if takes == "instance" else "x"
    cause = f"the function needs ({', '.join(names)}), but is called with ({first}) or ({first}, rng)"
    example = f"lambda x, rng: draw({', '.join(values)})" if values.count("x") == 1 else "lambda x, rng: draw(x, ...)"
    option = ", with --takes array and a --family" if takes == "instance" else ""
    return f"{cause}; test a lambda that fills in the rest, as in `{example}`{option}"
