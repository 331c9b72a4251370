"""Find the line at which two runs that should agree do not, so that the loss of exact mode has a place and a cause."""

import sys
from fractions import Fraction
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from exact_round.oracle.exact.draws import NOT_REPEATED, Draws, DrawScript, compiled_advice
from exact_round.oracle.exact.lazy import COMPARE, in_users_words
from exact_round.oracle.exact.replays import Ranges
from exact_round.oracle.exact.runs import Ending, Runs, same
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.places import USER, Location, frames_now, owner, place

_TRIES, _MAX_EVENTS = 40, 100_000
_ALL_EVENTS = 400_000
"""A long run is traced fewer times."""


class _Effect(NamedTuple):
    """What a line of the user's code led to: the next line and its variables, or a returned value."""

    line: Location
    values: object


def disagreement(runs: Runs, ranges: Ranges, lazy: Ending, script: DrawScript, real: Ending) -> Loss:
    """Why the lazy run of a path ended in one way, and the ordinary numbers of `script` in another."""
    if isinstance(real, Loss) and real != NOT_REPEATED:
        return real
    if (at := _unseen_randomness(runs, script)) is not None:
        return _unrepeated(at)
    if isinstance(lazy, Finding):
        cause = f"it uses a draw in a way that cannot be followed: {in_users_words(str(lazy))}"
        return Loss(cause, COMPARE, lazy.witness.get("at", ""))
    centre, lines = ranges.script(), list[str]()
    draws = Draws(runs.use, centre)
    draws.on_change = lambda: lines.append(place(frames_now()))
    is_repeated = same(runs.replay(script), real)
    runs.run(draws)
    if not is_repeated or not lines:
        return _unrepeated("")
    # The first draw whose value alone changes the ending is blamed.
    blamed = 0
    for places in [each.places for each in ranges.free[:200]]:
        if not same(runs.replay([script[n] if n in places else draw for n, draw in enumerate(centre)]), lazy):
            blamed = min(places[0], len(lines) - 1)
            break
    advice = "look for rounding, a short float type or a test of the draw's type"
    return Loss("it treats this draw differently when that is a real float", advice, lines[blamed], unfaithful=True)


def unrepeated(runs: Runs, script: DrawScript) -> Loss:
    """The loss for code that was seen not to repeat itself."""
    return _unrepeated(_unseen_randomness(runs, script) or "")


def _unrepeated(at: str) -> Loss:
    cause = (
        "it does not repeat itself on the same draws: it takes randomness from compiled code or the clock, "
        "or keeps something between calls"
    )
    return Loss(cause, compiled_advice("take each draw, when it is needed, from `rng`, `random` or NumPy"), at, True)


def _unseen_randomness(runs: Runs, script: DrawScript) -> str | None:
    """Run one script several times under a tracer. If the runs end differently, give the first line that did."""
    first, ending = _traced(runs, script)
    at = ""
    for _ in range(min(_TRIES, _ALL_EVENTS // (len(first) + 1))):
        events, again = _traced(runs, script)
        differing = (ours for ours, theirs in zip(first, events, strict=False) if ours != theirs)
        if not at and (effect := next(differing, None)):
            at = place([effect.line])
        if not same(ending, again):
            return at
    return None


def _traced(runs: Runs, script: DrawScript) -> tuple[list[_Effect], Ending]:
    events: list[_Effect] = []
    last: Location | None = None

    def trace(frame: FrameType, event: str, value: Any) -> Any:
        nonlocal last
        if owner(frame.f_code.co_filename) != USER or len(events) > _MAX_EVENTS:
            return None
        line = frame.f_code.co_filename, frame.f_lineno
        events.append(_Effect(last or line, [line, *map(_plain, frame.f_locals.values())]))
        if event == "return":
            events.append(_Effect(line, _plain(value)))
        last = line
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        return events, runs.replay(script)
    finally:
        sys.settrace(before)


def _plain(value: Any) -> object:
    """A value that can be compared between runs, or None."""
    if type(value) is np.ndarray and value.dtype != object:
        return value.tobytes()[:1000]
    if type(value) is list:
        return [_plain(item) for item in value[:100] if type(item) is not list]
    return repr(value) if type(value) in (bool, int, float, Fraction) or isinstance(value, np.generic) else None
