"""Find the line at which two runs that should agree do not, so that the loss of exact mode has a place and a cause."""

import sys
from collections.abc import Callable
from fractions import Fraction
from types import FrameType
from typing import Any

import numpy as np

from exact_round.oracle.exact.draws import NOT_REPEATED, compiled_advice
from exact_round.oracle.exact.lazy import COMPARE, in_users_words
from exact_round.oracle.exact.replays import Ranges, Script, middle
from exact_round.oracle.exact.runs import Answer, Runs, same
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.places import USER, Frame, frames_now, owner, place

_TRIES, _MAX_EVENTS = 40, 100_000
_ALL_EVENTS = 400_000
"""A long run is traced fewer times."""


def disagreement(runs: Runs, ranges: Ranges, lazy: Answer, script: Script, real: Answer) -> Loss:
    """Why the lazy run of a path gave one answer, and the ordinary numbers of `script` another."""
    if isinstance(real, Loss) and real != NOT_REPEATED:
        return real
    if hidden := _unseen_randomness(runs, script):
        return hidden
    if isinstance(lazy, Finding):
        cause = f"it uses a draw in a way that cannot be followed: {in_users_words(str(lazy))}"
        return Loss(cause, compiled_advice(COMPARE) if lazy.compiler else COMPARE, str(lazy.witness.get("at", "")))
    centred, places = ranges.script(middle), list[str]()
    if not same(runs.replay(script), real):
        return _unrepeated("")
    runs.replay(centred, watch=lambda: places.append(place(frames_now())))
    blamed = 0
    for numbers, *_ in ranges.free[:200]:
        if not same(runs.replay([script[n] if n in numbers else step for n, step in enumerate(centred)]), lazy):
            blamed = numbers[0]
            break
    if not places:
        return _unrepeated("")
    cause = "it treats this draw differently when that is a real float"
    advice = "look for rounding, a short float type or a test of the draw's type"
    return Loss(cause, advice, places[min(blamed, len(places) - 1)], unfaithful=True)


def unrepeated(runs: Runs, script: Script) -> Loss:
    """The loss for code that was seen not to repeat itself."""
    return _unseen_randomness(runs, script) or _unrepeated("")


def _unseen_randomness(runs: Runs, script: Script) -> Loss | None:
    """Run one script several times under a tracer. If the runs differ, the loss names the first line that did."""
    first, answer = _traced(lambda: runs.replay(script))
    at = None
    for _ in range(min(_TRIES, _ALL_EVENTS // (len(first) + 1))):
        events, again = _traced(lambda: runs.replay(script))
        differing = (n for n, (a, b) in enumerate(zip(first, events, strict=False)) if a != b)
        if at is None and (number := next(differing, None)) is not None:
            # A returned value differs at its own line; anything else shows at the line after its cause.
            at = place([first[number if first[number][1] == "return" else max(number - 1, 0)][0]])
        if not same(answer, again):
            return _unrepeated(at or "")
    return None


def _unrepeated(at: str) -> Loss:
    cause = (
        "it does not repeat itself on the same draws: it takes randomness from compiled code or the clock, "
        "or keeps something between calls"
    )
    return Loss(cause, compiled_advice("take each draw, when it is needed, from `rng`, `random` or NumPy"), at, True)


def _traced(run: Callable[[], Answer]) -> tuple[list[tuple[Frame, str, object]], Answer]:
    events: list[tuple[Frame, str, object]] = []

    def trace(frame: FrameType, event: str, value: Any) -> Any:
        if owner(frame.f_code.co_filename) != USER or len(events) > _MAX_EVENTS:
            return None
        # A line's own values come first, so that a changed one is blamed on the line before.
        events.append(((frame.f_code.co_filename, frame.f_lineno), "line", list(map(_plain, frame.f_locals.values()))))
        if event == "return":
            events.append((events[-1][0], event, _plain(value)))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        return events, run()
    finally:
        sys.settrace(before)


def _plain(value: Any) -> object:
    """A value that can be compared between runs, or None."""
    if type(value) is np.ndarray and value.dtype != object:
        return value.tobytes()[:1000]
    if type(value) is list:
        return [_plain(item) for item in value[:100] if type(item) is not list]
    return repr(value) if type(value) in (bool, int, float, Fraction) or isinstance(value, np.generic) else None
