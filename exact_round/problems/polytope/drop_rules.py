"""The caller's own rule for dropping or rewriting a polytope's rows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exact_round.errors import InputError
from exact_round.model.guarantees import inside, span
from exact_round.model.record import Key
from exact_round.paper.system import Bounds
from exact_round.rational import excerpt, fraction, public, rational, readable
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import LiveRows, Rules


@dataclass(frozen=True)
class LiveRow:
    """A constraint that has not been dropped, as a drop rule sees it."""

    index: int
    name: str
    value: Fraction
    tight: bool
    floating: Mapping[int, Fraction]
    """The variables of the row that can still move, and their values."""

    def rewritten(self, low: Any = None, high: Any = None) -> "Rewrite":
        """For a rule to return in place of the row: keep its value from `low` to `high`. None is no bound."""
        return Rewrite(self, (None if low is None else rational(low), None if high is None else rational(high)))


@dataclass(frozen=True)
class Rewrite:
    """New bounds for a live row."""

    row: LiveRow
    bounds: Bounds


@dataclass(frozen=True)
class WalkState:
    """What a drop rule is shown. `at_vertex` is true when no move exists unless a row is dropped or widened."""

    x: Sequence[Fraction]
    rows: Sequence[LiveRow]
    at_vertex: bool


DropRule: TypeAlias = Callable[[WalkState], Iterable[LiveRow | Rewrite]]
DROP = Key[DropRule | None]("drop", None)


@dataclass(frozen=True)
class CallersRules(Rules):
    """Ask the caller's rule before each move, and again at a vertex."""

    rule: DropRule | None
    forgetful = ends_whole = False

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        self._ask(walk, at_vertex=False)

    def at_vertex(self, walk: LiveRows) -> bool:
        return self._ask(walk, at_vertex=True)

    def unit(self, row: int) -> int:
        return 0 if self.rule else row

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        self._ask(walk, at_vertex=True)

    def _ask(self, walk: LiveRows, at_vertex: bool) -> bool:
        """True if the rule has freed the walk of a row, or of a bound that it was at."""
        if self.rule is None:
            return False
        rows = [
            LiveRow(index, row.name, fraction(walk.value(index)), walk.tight(index), public(walk.floating(index)))
            for index, row in enumerate(walk.rows)
            if walk.live(index)
        ]
        answer = self.rule(WalkState(public(walk.point()), rows, at_vertex))
        if not isinstance(answer, Iterable):
            raise InputError(f"a drop rule must return a list, but gave {excerpt(answer)}")
        freed = False
        for chosen in list(answer):
            row = chosen.row if isinstance(chosen, Rewrite) else chosen
            if row not in rows:
                raise InputError(f"a drop rule must return some of state.rows, but gave {excerpt(row)}")
            if isinstance(chosen, Rewrite):
                _rewrite(walk, row, chosen.bounds)
            else:
                walk.drop(row.index, "the caller's rule")
            freed |= not isinstance(chosen, Rewrite) or (row.tight and not walk.tight(row.index))
        return freed


def _rewrite(walk: LiveRows, row: LiveRow, bounds: Bounds) -> None:
    """A row may be widened only once. Otherwise a rule could keep the walk from ever ending."""
    if not isinstance(walk, Walk):
        raise InputError("other code's iterations cannot be held to a rule that rewrites rows; leave out watch")
    if not walk.live(row.index):
        raise InputError(f"the rule both drops and rewrites {row.name}")
    if not inside(walk.value(row.index), span(*bounds)):
        raise InputError(f"the rule gives {row.name} bounds that its value, {readable(row.value)}, is not within")
    first, old = walk.rows[row.index].bounds, walk.bounds(row.index)
    if bounds == old:
        return
    (low, high), (old_low, old_high) = bounds, old
    is_lower = old_low is not None and (low is None or low < old_low)
    is_higher = old_high is not None and (high is None or high > old_high)
    if old != first and (is_lower or is_higher or bounds == first):
        raise InputError(f"{row.name} has been rewritten, so the rule may not widen it or give it its first bounds")
    walk.loosen(row.index, bounds)
