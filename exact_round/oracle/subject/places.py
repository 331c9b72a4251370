"""Which line of the user's code a stack is at."""

import sys
import sysconfig
import traceback
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TypeAlias

Location: TypeAlias = tuple[str, int]
"""A file and a line."""

_OURS = Path(__file__).parents[2]
_STANDARD = Path(sysconfig.get_path("stdlib"))
_LIBRARIES = {"numpy", "scipy", "pandas", "numba", "llvmlite"}

OURS, STANDARD, LIBRARY, USER = range(4)


@cache
def owner(filename: str) -> int:
    """Whose code a file is. The higher the number, the more a line of it tells the user."""
    path = Path(filename)
    if path.is_relative_to(_OURS):
        return OURS
    installed = [after for part, after in zip(path.parts, path.parts[1:], strict=False) if part.endswith("-packages")]
    if filename.startswith("<frozen") or (path.is_relative_to(_STANDARD) and not installed):
        return STANDARD
    return LIBRARY if path.suffix == ".pyx" or (installed and installed[-1] in _LIBRARIES) else USER


def place(frames: Iterable[Location]) -> str:
    """The innermost line of the user's, from frames that run outermost first."""
    theirs = [frame for frame in frames if owner(frame[0]) != OURS]
    if not theirs:
        return "the call itself"
    filename, line = max(reversed(theirs), key=lambda frame: owner(frame[0]))
    return f"{Path(filename).name}, line {line}"


def frames_now() -> list[Location]:
    """The lines that are running inside the present call of the user's code."""
    frames = []
    for frame, line in traceback.walk_stack(sys._getframe()):
        if frame.f_code.co_name == "__call__" and owner(frame.f_code.co_filename) == OURS:
            break
        frames.append((frame.f_code.co_filename, line))
    return frames[::-1]
