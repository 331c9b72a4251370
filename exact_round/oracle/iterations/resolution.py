"""The tolerance of points, and whether it is fine enough for an instance. Under one that is not, any run would pass."""

from exact_round.errors import InputError
from exact_round.model.prepared import Prepared
from exact_round.oracle.iterations.constraints import Constraints
from exact_round.paper.system import PINNED
from exact_round.rational import Q, readable

MARGIN = 10


class Tolerance:
    """Three distances, each for an entry of size 1. A row's are larger by its scale."""

    def __init__(self, allowed: Q) -> None:
        self.allowed = allowed
        """How far anything may pass a bound."""
        self.sure = min(allowed / 10**6, Q(1, 10**13))
        """This near to a bound is at it."""
        self.near = max(allowed, min(100 * allowed, Q(1, 10**5)))
        """Further from a bound than this is not at it. Between the two, a value is *doubtful*, and may be either."""


def too_coarse(constraints: Constraints, tolerance: Q) -> str | None:
    """Why this tolerance hides the walk's moves, if it does."""
    near, advice = MARGIN * Tolerance(tolerance).near, "give a smaller --tolerance"
    given = f"at a tolerance of {readable(tolerance)}"
    for entry, (lower, upper) in constraints.boxes.items():
        if lower is not None and upper is not None and 0 < upper - lower <= near * constraints.sizes[entry]:
            return f"{given}, an entry's two bounds are too close to tell apart; {advice}"
    if any(box != (None, None) for box in constraints.boxes.values()):
        return None
    rooms = [
        abs(value - bound) / scale
        for row, value, scale in zip(constraints.rows, constraints.values, constraints.scales, strict=True)
        for bound in row.bounds
        if scale and bound is not None and row.bounds is not PINNED
    ]
    if 0 < max(rooms, default=0) <= MARGIN * tolerance:
        return f"{given}, x is nearly on every face of the polytope; {advice}, or rescale it"
    return None


def require_fine(prepared: Prepared, tolerance: Q, source: str) -> None:
    """Raises `InputError` if every point of this polytope might pass for a vertex."""
    if tolerance and (cause := too_coarse(Constraints(prepared.rounding.start()), tolerance)):
        raise InputError(f"no verdict: {cause}", source=source)
