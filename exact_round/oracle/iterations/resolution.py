"""Whether a tolerance is fine enough for an instance. Under one that is not, any run would pass."""

from exact_round.errors import InputError
from exact_round.model.prepared import Prepared
from exact_round.oracle.iterations.constraints import Course, course_of
from exact_round.oracle.iterations.scenarios import Tolerance
from exact_round.paper.system import PINNED
from exact_round.rational import Q, readable

MARGIN = 10


def too_coarse(course: Course, tolerance: Q) -> str | None:
    """Why this tolerance hides the walk's moves, if it does."""
    near, advice = MARGIN * Tolerance(tolerance).near, "give a smaller --tolerance"
    given = f"at a tolerance of {readable(tolerance)}"
    for entry, (lower, upper) in course.boxes.items():
        if lower is not None and upper is not None and 0 < upper - lower <= near * course.size(entry):
            return f"{given}, an entry's two bounds are too close to tell apart; {advice}"
    if any(box != (None, None) for box in course.boxes.values()):
        return None
    rooms = [
        abs(value - bound) / scale
        for row, value, scale in zip(course.rows, course.values, course.scales, strict=True)
        for bound in row.bounds
        if scale and bound is not None and row.bounds is not PINNED
    ]
    if 0 < max(rooms, default=0) <= MARGIN * tolerance:
        return f"{given}, x is nearly on every face of the polytope; {advice}, or rescale it"
    return None


def require_fine(prepared: Prepared, tolerance: Q, source: str) -> None:
    """Raises `InputError` if every point of this polytope might pass for a vertex."""
    if tolerance and (cause := too_coarse(course_of(prepared.rounding.start()), tolerance)):
        raise InputError(f"no verdict: {cause}", source=source)
