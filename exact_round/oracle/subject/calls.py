"""Call someone else's function in the way that it expects, and read what it returns."""

import dis
import inspect
import os
import reprlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn, TypeAlias

import numpy as np

from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.oracle.subject.places import USER, frames_of, owner, place
from exact_round.oracle.subject.question import Outcome, Question

Sampler: TypeAlias = Callable[..., Any]

_GENERATOR_NAMES = {"rng", "prng", "rs", "rand", "rnd", "random", "gen", "generator", "random_state", "np_random"}
_SEED_NAMES = {"seed", "random_seed"}
_COUNT_NAMES = {"k", "n", "m", "size", "count", "n_samples", "num_samples", "sample_size", "num"}
_VARIADIC = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD


class Finding(Exception):
    """The code hung, crashed, refused its input or gave a malformed answer.

    `deliberate` marks an exception from the code's own `raise` or `assert`; `compiler`, one from inside Numba.
    """

    deliberate = compiler = False

    def __init__(self, kind: str, cause: str, **more: object) -> None:
        super().__init__(kind, cause)
        self.witness: Data = {"finding": kind, "cause": cause, **more}

    def __str__(self) -> str:
        return str(self.witness["cause"])

    @property
    def kind(self) -> str:
        """One of "hang", "crash", "refused" and "malformed"."""
        return str(self.witness["finding"])


class Caller:
    """The function under test. `send` sends a message to the oracle, and `beat` a sign of life."""

    def __init__(self, function: Sampler, beat: Callable[[], None], send: Callable[[tuple[str, Any]], None]) -> None:
        self.function, self.beat, self._send = function, beat, send
        self._calls: dict[str, Callable[[Any, Any], Any]] = {}
        self._strata = (signature := _signature(function)) and signature.parameters.get("strata")
        self._named: Data = {}
        """What the next call passes by name."""

    def tell(self, note: object) -> None:
        """Leave a note that the oracle keeps if this process is lost."""
        self._send(("note", note))

    def abandon(self, cause: str) -> NoReturn:
        """End the job and this process from inside a call that no exception can leave."""
        self._send(("fault", cause))
        os._exit(0)

    def patch(self, work: Callable[[], object]) -> None:
        """Patch this process. That takes longer the more objects it holds, and is not timed as a call."""
        self._send(("patching", None))
        work()
        self._send(("patched", None))

    def prepare(self, takes: str) -> None:
        """Raises `InputError` if the function's parameters do not fit."""
        if takes not in self._calls:
            self._calls[takes] = self._fitted(takes)

    def takes_generator(self, takes: str) -> bool:
        """Whether it is handed a generator or a seed."""
        return self._calls[takes] != self._alone

    def _alone(self, argument: Any, rng: Any) -> Any:
        return self.function(argument, **self._named)

    def __call__(self, question: Question, rng: Any) -> Outcome:
        """One outcome. Raises `Finding`."""
        call, argument = self._calls[question.takes], question.argument()
        answer, self._named = None, {}
        if self._strata and (question.data.get("groups") or self._strata.default is self._strata.empty):
            self._named["strata"] = np.array(question.strata) if question.takes == "array" else [*question.strata]
        try:
            try:
                answer = call(argument, rng)
                # A generator's code runs only now.
                if type(answer) is not list and isinstance(answer, Iterator):
                    answer = list(answer)
            except BaseException as error:
                raise _crash(error) from None
            return question.read(answer)
        except InputError as error:
            raise Finding("malformed", str(error), returned=_quoted(answer)) from None
        except Finding:
            raise
        except Exception as error:
            cause = f"the answer cannot be read: {type(error).__name__}: {error}"[:300]
            raise Finding("malformed", cause, returned=_quoted(answer)) from None
        finally:
            self.beat()

    def _fitted(self, takes: str) -> Callable[[Any, Any], Any]:
        def both(argument: Any, rng: Any) -> Any:
            return self.function(argument, rng, **self._named)

        signature = _signature(partial(self.function, strata=None) if self._strata else self.function)
        if signature is None:
            return both if takes == "instance" else self._alone
        if takes == "instance" and _binds(signature, None, None):
            return both
        others = [each for each in list(signature.parameters.values())[1:] if each.kind not in _VARIADIC]
        for name in (each.name for each in others if each.name in _GENERATOR_NAMES | _SEED_NAMES):
            if _binds(signature, None, **{name: None}):
                given = _seed if name in _SEED_NAMES else lambda rng: rng
                return lambda argument, rng: self.function(argument, **{name: given(rng)}, **self._named)
        if _binds(signature, None):
            return self._alone
        if _binds(signature, None, None) and not (others and others[0].name.lower() in _COUNT_NAMES):
            return both
        raise InputError(_misfit(signature, takes))


def _seed(rng: Any) -> int:
    return int(rng.integers(2**32) if hasattr(rng, "integers") else rng.randrange(2**32))


def _signature(function: Sampler) -> inspect.Signature | None:
    """A wrapper's own parameters count, unless it takes anything and passes it on."""
    try:
        own = inspect.signature(function, follow_wrapped=False)
        if any(each.kind not in _VARIADIC for each in own.parameters.values()):
            return own
    except (TypeError, ValueError):
        pass
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return None


def _binds(signature: inspect.Signature, *given: object, **named: object) -> bool:
    try:
        signature.bind(*given, **named)
    except TypeError:
        return False
    return True


def _misfit(signature: inspect.Signature, takes: str) -> str:
    needed = [each for each in signature.parameters.values() if each.default is each.empty]
    names = [each.name for each in needed if each.kind not in _VARIADIC]
    values = ["round(sum(x))" if n.lower() in _COUNT_NAMES else "rng" if n in _GENERATOR_NAMES else "x" for n in names]
    first = "instance" if takes == "instance" else "x"
    cause = f"the function needs ({', '.join(names)}), but is called with ({first}) or ({first}, rng)"
    example = f"lambda x, rng: draw({', '.join(values)})" if values.count("x") == 1 else "lambda x, rng: draw(x, ...)"
    option = ", with --takes array and a --family" * (takes == "instance")
    return f"{cause}; test a lambda that fills in the rest, as in `{example}`{option}"


def _crash(error: BaseException) -> Finding:
    frames = frames_of(error)
    try:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    except BaseException:
        cause = type(error).__name__
    finding = Finding("crash", " ".join(cause.split())[:300], at=place(frames))
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if last and isinstance(error, Exception) and owner(frames[-1][0]) == USER:
        steps = dis.get_instructions(last.tb_frame.f_code)
        finding.deliberate = any(step.offset == last.tb_lasti and step.opname == "RAISE_VARARGS" for step in steps)
    finding.compiler = type(error).__module__.startswith("numba")
    return finding


def _quoted(answer: Any) -> str:
    try:
        return " ".join(reprlib.repr(answer.tolist() if isinstance(answer, np.ndarray) else answer).split())
    except Exception:
        return f"a {type(answer).__name__} that cannot be printed"
