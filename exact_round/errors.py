"""The errors a caller can catch. Each carries the exit code that the command line gives it."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any


class ExactRoundError(Exception):
    """Base of every error raised on purpose."""

    exit_code = 2


class InputError(ExactRoundError, ValueError):
    """The input or an option is wrong. `path` locates it in the instance, `place` in the file."""

    def __init__(self, cause: str, path: Sequence[str | int] = (), source: str = "", place: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = tuple(path)
        self.source = source
        self.place = place

    def __str__(self) -> str:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        place = self.place or steps.removeprefix(".")
        return ": ".join(part for part in (self.source, place, self.cause) if part)


def counted(count: object, noun: str) -> str:
    """A number and its noun, for a message.

    >>> counted(1, "paper"), counted(1500, "reviewer")
    ('1 paper', '1,500 reviewers')
    """
    shown = f"{count:,}" if isinstance(count, int) else str(count)
    return f"1 {noun}" if shown == "1" else f"{shown} {noun}s"


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional dependency is not installed."""
    return InputError(f"{feature} needs the {extra!r} extra: in the project's folder, pip install '.[{extra}]'")


def internal_fault(error: BaseException) -> str:
    """The message for an exception that nothing raised on purpose."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    where = f" ({os.path.basename(last.tb_frame.f_code.co_filename)}, line {last.tb_lineno})" if last else ""
    return f"no verdict, because of a fault in exact-round itself: {type(error).__name__}: {error}{where}"


class LimitError(ExactRoundError):
    """The work would pass a stated limit, so there is no verdict."""


class InvariantError(ExactRoundError):
    """An invariant or lemma failed. Either this program or the paper is wrong."""

    exit_code = 1

    def __init__(self, invariant: str, cause: str, iteration: int | None = None, row: str = "") -> None:
        super().__init__(invariant, cause, iteration, row)
        self.invariant = invariant
        self.cause = cause
        self.iteration = iteration
        self.row = row

    def __str__(self) -> str:
        when = "" if self.iteration is None else f" in iteration {self.iteration}"
        where = f" at {self.row}" if self.row else ""
        return f"{self.invariant} fails{when}{where}: {self.cause}"


class InfeasibleError(ExactRoundError):
    """The instance has no fractional solution. `conflict` names the rows that the checked proof uses."""

    exit_code = 3

    def __init__(self, conflict: Sequence[str], proof: dict[str, Any], answer: object = None) -> None:
        super().__init__(conflict, {})
        self.conflict = tuple(conflict)
        self._proof, self._answer = proof, answer
        self._reason = ""
        self._words: dict[str, str] = {}
        self._write: Callable[[dict[str, Any], object], dict[str, Any]] | None = None

    def explain(self, reason: str, words: Mapping[str, str]) -> None:
        """Add a count that shows why, and the user's own nouns, to the message."""
        self._reason, self._words = reason, dict(words)

    def certify_with(self, write: Callable[[dict[str, Any], object], dict[str, Any]]) -> None:
        """`write` makes the certificate, from the written proof or else from the LP's answer."""
        self._write = write

    def certificate(self) -> dict[str, Any]:
        """The proof as a certificate for `proofs_check.verify`, if `solve` raised this error."""
        if self._write is None:
            raise InputError("only `solve` makes certificates")
        return self._write(self._proof, self._answer)

    def __str__(self) -> str:
        groups: dict[str, list[str]] = {}
        for row in self.conflict:
            kind, _, name = row.partition(":")
            groups.setdefault(kind, []).append(name)
        parts = []
        for kind, names in groups.items():
            shown = ", ".join(names[:20]) + (f" and {len(names) - 20} more" if len(names) > 20 else "")
            what = _ROW_KINDS.get(kind, kind).format_map(_OUR_WORDS | self._words)
            parts.append(f"{what} {shown}".strip())
        reason = f"{self._reason}. " if self._reason else ""
        return f"infeasible, by a checked proof. {reason}These cannot all be met: " + "; ".join(parts)


def answer_of(error: InfeasibleError) -> object:
    """The LP's answer, if one LP shows the infeasibility."""
    return error._answer


_OUR_WORDS = {word: word for word in ("job", "machine", "reflector", "capacity")}
_ROW_KINDS = {
    "assign": "the assignment of {job}s",
    "capacity": "the {capacity} of {machine}s",
    "group": "the limits of groups",
    "load": "the load limit of {machine}s",
    "budget": "the budget",
    "profit": "the required profit",
    "weight": "the weight of demands",
    "fanout": "the fanout of {reflector}s",
    "color": "one copy for",
}
