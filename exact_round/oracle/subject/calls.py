"""Call someone else's function in the way that it expects, and read what it returns."""

import dis
import os
import reprlib
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Final, Literal, NoReturn, TypeAlias, Unpack

import numpy as np

from exact_round.errors import ExactRoundError, InputError
from exact_round.model.fields import Data, within
from exact_round.model.guarantees import Fault, Witness
from exact_round.oracle.subject.answers import Recorder, Response, Trail, has_floats
from exact_round.oracle.subject.places import USER, owner, place
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.randomness import CoinParameter
from exact_round.oracle.subject.signature import Convention, Sampler, convention

Message: TypeAlias = tuple[Literal["alive", "note", "patching", "done", "raised"], Any]
"""What a `Host` is sent. "done" or "raised" ends a job, and also the patching within one."""
BEAT = 0.02
"""Signs of life are at least this many seconds apart."""
SAME_POINT = Fraction(1, 10**9)
MOVED_CAUSE = "its LP gives different points for one instance"
MOVED: Final = "moved"
"""This kind of finding is no fault, but it ends any test that rests on one point."""


class Finding(Exception):
    """The code hung, crashed, refused its input or gave a malformed answer."""

    deliberate = False
    """Whether the code's own `raise` or `assert` brought it."""
    compiler = False
    """Whether it came from inside Numba."""
    misuse = False
    """Whether a wrong kind of argument could have brought it."""
    missing: str | None = None
    """The attribute that the code did not find."""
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
    """The function under test, in its own process. It is the first argument of each job that a `Host` runs there."""

    function: Sampler

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send, self.last_beat = send, 0.0
        self._conventions: dict[object, Convention] = {}

    def tell(self, note: object) -> None:
        """Leave a note that the oracle keeps if this process is lost."""
        self._send(("note", note))

    def abandon(self, cause: str) -> NoReturn:
        """End the job and this process from inside a call that no exception can leave."""
        self._send(("raised", ExactRoundError(cause)))
        os._exit(0)

    def patch(self, work: Callable[[], object]) -> None:
        """Patch this process. That takes longer the more objects it holds, and is not timed as a call."""
        self._send(("patching", None))
        work()
        self._send(("done", None))

    def prepare(self, question: Question) -> Convention:
        """How the function is called. Raises `InputError` if its parameters do not fit."""
        key = question.takes, question.generator, len(question.parameters), not question.data.get("groups")
        if key not in self._conventions:
            self._conventions[key] = convention(self.function, question)
        return self._conventions[key]

    def __call__(
        self, question: Question, rng: Any, record: bool = False, on_point: Callable[[Any], None] | None = None
    ) -> Response:
        """One run. If the function takes `watch`, its points are recorded or handed on. Raises `Finding`."""
        how, given = self.prepare(question), question.arguments()
        recorder = Recorder(question) if record and "watch" in how.extras else None

        def watch(point: object) -> None:
            if recorder:
                recorder(point)
            if on_point:
                on_point(point)

        # A wrong call is reported under the name that the user knows.
        watch.__qualname__ = "watch"
        named: Data = {name: watch if name == "watch" else _extra(name, question, rng) for name in how.extras}
        source = how.kind.made_from(rng) if how.kind else None
        answer = None
        try:
            try:
                answer = how.call(self.function, given, source, named)
                # A generator's code runs only now.
                if type(answer) is not list and isinstance(answer, Iterator):
                    answer = list(answer)
            except BaseException as error:
                raise _crash(error, recorder.trail() if recorder else None) from None
            return read_answer(question, answer, recorder.trail() if recorder else None)
        except Finding:
            raise
        except InputError as error:
            raise Finding("malformed", str(error), returned=_quoted(answer)) from None
        except Exception as error:
            raise Finding("malformed", f"the answer cannot be read: {_said(error)}", returned=_quoted(answer)) from None
        finally:
            if (now := time.monotonic()) - self.last_beat >= BEAT:
                self.last_beat = now
                self._send(("alive", None))


def _extra(name: str, question: Question, rng: Any) -> object:
    if name == "coin":
        return CoinParameter(rng)
    return np.array(question.strata) if question.takes == "array" else [*question.strata]


def read_answer(question: Question, answer: Any, trail: Trail | None = None) -> Response:
    """Raises `InputError`; or a `Finding`, if the question expects a point and the code's LP gave another."""
    has_point = isinstance(answer, Mapping) and answer.keys() >= {"fractional", "rounded"}
    if has_point and not question.own_lp:
        raise InputError('expected a list; for an answer with "fractional" and "rounded", say --own-lp')
    if (question.alone and has_point) or (question.point is not None and not has_point):
        raise InputError('only some of its answers have the form {"fractional": [...], "rounded": [...]}')
    if not has_point:
        is_wrapped = question.own_lp and isinstance(answer, Mapping) and answer.keys() == {"rounded"}
        outcome = question.read(answer["rounded"] if is_wrapped else answer)
        return Response(outcome, None, trail, not all(type(value) is int for value in outcome) and has_floats(answer))
    point = within("fractional", question.read_point, answer["fractional"])
    pairs = zip(point, question.point or point, strict=True)
    if any(now != before and abs(now - before) > SAME_POINT for now, before in pairs):
        raise Finding(MOVED, MOVED_CAUSE)
    return Response(question.read(answer["rounded"]), point, trail, has_floats(answer["fractional"]))


def _crash(error: BaseException, trail: Trail | None) -> Finding:
    last: Any = error.__traceback__
    lines = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(last)]
    finding = Finding("crash", _said(error), at=place(lines))
    while last.tb_next:
        last = last.tb_next
    if isinstance(error, Exception) and owner(last.tb_frame.f_code.co_filename) == USER:
        steps = dis.get_instructions(last.tb_frame.f_code)
        finding.deliberate = any(step.offset == last.tb_lasti and step.opname == "RAISE_VARARGS" for step in steps)
    finding.trail, finding.compiler = trail, type(error).__module__.startswith("numba")
    finding.misuse = isinstance(error, TypeError | AttributeError | ValueError | AssertionError)
    finding.missing = error.name if isinstance(error, AttributeError) else None
    return finding


def _said(error: BaseException) -> str:
    try:
        return " ".join(f"{type(error).__name__}: {error}".removesuffix(": ").split())[:300]
    except BaseException:
        return type(error).__name__


def _quoted(answer: Any) -> str:
    try:
        return " ".join(reprlib.repr(answer.tolist() if isinstance(answer, np.ndarray) else answer).split())
    except Exception:
        return f"a {type(answer).__name__} that cannot be printed"
