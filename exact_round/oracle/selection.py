"""Which promises a sampler is held to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from exact_round.errors import InputError
from exact_round.model.fields import unknown
from exact_round.options.testing import PromiseNames
from exact_round.oracle.iterations.wording import INVARIANTS, NAMES
from exact_round.oracle.own_promises import REFERENCE, SUPPORT

RUNS, ACCEPTS, CORRELATION, COIN = "runs", "accepts", "correlation", "coin"
CORRELATIONS = {f"{kind}-correlation" for kind in ("vertex", "group", "left", "right", "person", "good")}


def with_kind(name: str) -> set[str]:
    """A promise's name in `--only` and `--skip`, with the name that stands for all of its kind."""
    name = name.lower()
    if name in CORRELATIONS or name == "tails":
        return {name, CORRELATION}
    return {name, INVARIANTS} if name in NAMES else {name}


def _names(given: PromiseNames) -> frozenset[str]:
    parts = [given] if isinstance(given, str) else given or ()
    return frozenset(name.strip().lower() for part in parts for name in str(part).split(",") if name.strip())


@dataclass(frozen=True)
class Selection:
    """`name in selection` says whether a promise counts. That the code runs always does."""

    only: frozenset[str] = frozenset()
    skip: frozenset[str] = frozenset()
    derandomized: bool = False
    by_reference: bool = False
    """A reference settles the whole distribution, so the theorem's promises count only if `only` names them."""

    @classmethod
    def read(cls, only: PromiseNames, skip: PromiseNames, derandomized: bool, by_reference: bool = False) -> Self:
        """Names may be given as a list or with commas."""
        selection = cls(_names(only), _names(skip), derandomized, by_reference)
        if only is not None and not selection.only:
            raise InputError("--only names no promise")
        for name in sorted(selection.only):
            if name not in selection:
                raise InputError(f"--only asks for {name}, which --skip leaves out")
        if RUNS in selection.skip:
            raise InputError("--skip: `runs` cannot be skipped, as code that gives no answer keeps no promise")
        return selection

    def __contains__(self, name: object) -> bool:
        names = with_kind(str(name))
        if self.by_reference and name in (ACCEPTS, COIN, "marginals", SUPPORT, REFERENCE):
            return not names & self.skip
        if self.by_reference and not self.only:
            return name == RUNS
        is_asked = not self.only or bool(names & self.only)
        return name == RUNS or (is_asked and not names & self.skip)

    def unknown(self, known: Iterable[str], hidden: Iterable[str] = ()) -> InputError | None:
        """The error for a name that is not one of these promises. It does not offer the `hidden` ones."""
        names = sorted({RUNS, ACCEPTS, CORRELATION, COIN, INVARIANTS, *(name.lower() for name in known)})
        for option, given in ("--only", self.only), ("--skip", self.skip):
            if name := min(given.difference(names), default=None):
                return InputError(f"{option}: {unknown('promise', name, sorted(set(names).difference(hidden)))}")
        return None
