"""Call someone else's function in the way that it expects, and read what it returns."""

import dis
import os
import reprlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Final, NoReturn, Unpack

import numpy as np

from exact_round.errors import InputError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Fault, Witness
from exact_round.oracle.subject.answers import OtherPoint, Recorder, Response, Trail, read_answer
from exact_round.oracle.subject.places import USER, frames_of, owner, place
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.signature import KINDS, CoinParameter, Convention, Sampler, convention

MOVED_CAUSE = "its LP gives different points for one instance"
MOVED: Final = "moved"
"""No fault, but the end of any test that rests on one point."""


class Finding(Exception):
    """The code hung, crashed, refused its input or gave a malformed answer.

    `deliberate` marks an exception from the code's own `raise` or `assert`; `compiler`, one from inside Numba.
    """

    deliberate = compiler = False
    trail: Trail | None = None
    """The points that the run had reported by then."""

    def __init__(self, kind: Fault, cause: str, /, **more: Unpack[Witness]) -> None:
        super().__init__(kind, cause)
        self.witness: Witness = {"finding": kind, "cause": cause, **more}

    def __str__(self) -> str:
        return self.witness["cause"]

    @property
    def kind(self) -> Fault:
        return self.witness["finding"]


class Caller:
    """The function under test. `send` sends a message to the oracle, and `beat` a sign of life."""

    def __init__(self, function: Sampler, beat: Callable[[], None], send: Callable[[tuple[str, Any]], None]) -> None:
        self.function, self.beat, self._send = function, beat, send
        self._conventions: dict[tuple[str, int], Convention] = {}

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

    def prepare(self, question: Question) -> Convention:
        """How it is called. Raises `InputError` if its parameters do not fit."""
        takes, names = question.takes, [*question.parameters]
        if (key := (takes, len(names))) not in self._conventions:
            # What follows a family's last argument is read as what follows x.
            function = partial(self.function, *names[:-1]) if names[1:] else self.function
            try:
                self._conventions[key] = convention(function, takes)
            except InputError:
                if not names:
                    raise
                cause = f"this family calls the function with ({', '.join(names)}), and with rng if it takes one"
                raise InputError(f"{cause}; for other parameters, test a lambda that fills them in") from None
        return self._conventions[key]

    def __call__(self, question: Question, rng: Any, record: bool = False) -> Response:
        """One run, with its points if they are to be recorded and the function takes `watch`. Raises `Finding`."""
        how, given, answer = self.prepare(question), question.arguments(), None
        recorder = Recorder(question) if record and "watch" in how.extras else None
        named: Data = {name: CoinParameter(rng) if name == "coin" else _watch(recorder) for name in how.extras}
        if how.strata and (question.data.get("groups") or how.strata.default is how.strata.empty):
            named["strata"] = np.array(question.strata) if question.takes == "array" else [*question.strata]
        if how.kind:
            source = KINDS[question.generator or how.kind](rng)
            given, named = (given, named | {how.keyword: source}) if how.keyword else ([*given, source], named)
        try:
            try:
                answer = self.function(*given, **named)
                # A generator's code runs only now.
                if type(answer) is not list and isinstance(answer, Iterator):
                    answer = list(answer)
            except BaseException as error:
                finding = _crash(error)
                finding.trail = recorder.trail() if recorder else None
                raise finding from None
            return read_answer(question, answer, recorder.trail() if recorder else None)
        except InputError as error:
            raise Finding("malformed", str(error), returned=_quoted(answer)) from None
        except OtherPoint:
            raise Finding(MOVED, MOVED_CAUSE) from None
        except Finding:
            raise
        except Exception as error:
            cause = f"the answer cannot be read: {type(error).__name__}: {error}"[:300]
            raise Finding("malformed", cause, returned=_quoted(answer)) from None
        finally:
            self.beat()


def _watch(recorder: Recorder | None) -> Callable[[object], None]:
    """With no recorder, the points are not wanted. A wrong call is reported under the name that the user knows."""

    def watch(point: object) -> None:
        if recorder:
            recorder(point)

    watch.__qualname__ = "watch"
    return watch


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
