"""Checked instances, and the options that go with them."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exact_round.errors import InfeasibleError, InputError
from exact_round.model.fields import (
    Data,
    Fields,
    Optional,
    count,
    field_name,
    mapping,
    one_of,
    positive,
    unknown,
    within,
)
from exact_round.model.fields import record as record_reader
from exact_round.model.long_lists import TextColumns
from exact_round.model.prepared import Options, Prepared
from exact_round.model.problem import Problem
from exact_round.model.record import FORMAT, MINIMUM, Nouns, Record
from exact_round.model.warnings import look_alikes
from exact_round.problems import PROBLEMS
from exact_round.problems.polytope.drop_rules import DROP, DropRule
from exact_round.public_draw.document import CHANGED, PlanFile, is_plan, read_document, table_of
from exact_round.public_draw.reopening import reopen
from exact_round.rational import Q, fraction, public, readable
from exact_round.run import snapping
from exact_round.run.seeds import whole_seed

_QUIET = ContextVar("quiet", default=False)


@dataclass(frozen=True)
class Origin:
    """What is known of the table that an instance came from."""

    summary: str = ""
    """Which side was read as what, with counts."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The table's own name for each field that it gave."""
    words: Nouns = field(default_factory=dict)
    scored: bool = False
    keep_headers: bool = False
    score: str = ""
    """The field that held its scores or times."""
    labels: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """For each end, the frame's or the array's own label for each name."""


@dataclass(frozen=True)
class Instance:
    """A checked instance. Make one with `instance` or `load`."""

    _record: Record = field(repr=False)
    source: str = field(default="", compare=False)
    """The file it came from, which errors name."""
    _remarks: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _origin: Origin = field(default=Origin(), repr=False, compare=False)
    snapped: Fraction | None = field(default=None, repr=False, compare=False)
    """The largest change that `snap` made to a value of x."""
    _announced: PlanFile | None = field(default=None, repr=False, compare=False)
    """The plan that it was read from, which fixes its point and its method."""

    @property
    def problem(self) -> str:
        """The name of its problem."""
        return self._record.problem

    @property
    def warnings(self) -> list[str]:
        """What is legal but probably not meant."""
        problem, record, nouns = PROBLEMS[self.problem], self._record, self._origin.words
        alike = look_alikes(problem.ends, record, nouns)
        return [*self._remarks, *alike, *problem.warnings(record, nouns), *problem.residues(record, nouns)]

    def to_dict(self) -> dict[str, Any]:
        """The instance in the shape of its JSON file, with every number a `Fraction` or an `int`."""
        return {key: public(value) for key, value in self._record.to_data().items()}


def record_of(checked: Instance) -> Record:
    return checked._record


def is_scored(checked: Instance) -> bool:
    """Whether its costs are minus the scores of a table."""
    return checked._origin.scored


def origin_of(checked: Instance) -> Origin:
    return checked._origin


def announced_of(checked: Instance) -> PlanFile | None:
    """The announced plan that it was read from, if any."""
    return checked._announced


def table_data(checked: Instance) -> Data:
    """What a plan keeps of the instance's table, so that its draw is shown and written in the same words."""
    origin = checked._origin
    table = {key: getattr(origin, key) for key in ("summary", "scored", "keep_headers", "score")}
    return table | {"headers": dict(origin.headers), "words": dict(origin.words), "warnings": list(checked._remarks)}


def noted(checked: Instance, remarks: Sequence[str] = (), source: str = "", origin: Origin | None = None) -> Instance:
    """Add what a file's reader knows: its remarks, which come first, the file's name, and the table's origin."""
    source, origin = source or checked.source, origin or checked._origin
    return replace(checked, source=source, _remarks=(*remarks, *checked._remarks), _origin=origin)


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Name `source` in any input error that has no file yet."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source
        raise


def problem_named(name: str) -> Problem:
    if name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]


def is_integral(problem: str) -> bool:
    """Whether every entry of the problem's outcomes is whole."""
    return PROBLEMS[problem].is_integral


def check_format(value: object) -> int:
    if count(value) != FORMAT:
        raise InputError(f"this version reads format {FORMAT}, not {count(value)}")
    return FORMAT


def instance(data: Instance | Mapping[str, Any], *, snap: Any = None, drop: DropRule | None = None) -> Instance:
    """Check a dict in the shape of an instance file.

    Numbers may be `int`, `Fraction`, `Decimal`, strings such as "1/3", or floats, which are read as the
    decimals they print as.

    `snap` is a tolerance. Each value of x then moves by at most that much, to an exactly feasible point
    at which every value and degree that was within it of an integer is whole.

    For `polytope`, `drop` is called with a `WalkState` before each move and
    returns the rows to drop. It must depend on that state alone.

    Raises `InputError`, which names the place.

    >>> instance({"problem": "schedule", "edges": [{"machine": "m", "job": "j", "time": -1}]})
    Traceback (most recent call last):
    exact_round.errors.InputError: edges[0].time: must not be negative, but is -1
    """
    checked = checked_instance(data, snap)
    if not isinstance(data, Instance):
        warned(checked)
    if drop is None:
        return checked
    if checked._announced:
        raise InputError(CHANGED)
    if not PROBLEMS[checked.problem].takes_drop_rule:
        raise InputError("only a polytope takes a drop rule")
    return replace(checked, _record=checked._record.with_field(DROP, drop))


def warned(checked: Instance) -> Instance:
    """Give a Python warning if a degree of the point is nearly whole, and return the instance."""
    if not _QUIET.get():
        residues = PROBLEMS[checked.problem].residues(checked._record, {})
        if message := next(iter(residues), None):
            warnings.warn(message, stacklevel=_caller_level())
    return checked


def _caller_level() -> int:
    """How far up the stack the nearest frame outside this package is."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("exact_round", "contextlib"):
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def quietly() -> Iterator[None]:
    """Give no Python warnings, for a caller that prints `Instance.warnings` itself."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def checked_instance(data: object, snap: Any = None) -> Instance:
    """Check the data, and snap its point."""
    if snap is not None and (is_plan(data) or (isinstance(data, Instance) and data._announced)):
        raise InputError(CHANGED)
    if is_plan(data):
        return _from_plan(mapping(data))
    tolerance = None if snap is None else within("--snap", positive, snap)
    if tolerance is not None and 4 * tolerance > 1:
        raise InputError("--snap: the tolerance must be at most 1/4")
    if isinstance(data, Instance) and (tolerance is None or data._record.point is None):
        return data
    raw = data._record.to_data() if isinstance(data, Instance) else data
    originals: dict[int, Q] = {}
    if tolerance is not None:
        raw, originals = snapping.clamped(raw, tolerance)
    checked = data if isinstance(data, Instance) else Instance(Record(""))
    if not isinstance(data, Instance) or originals:
        checked = replace(checked, _record=_read_record(raw))
    if tolerance is None or checked._record.point is None:
        return checked
    record, change = snapping.snapped(checked._record, PROBLEMS[checked.problem], originals, tolerance)
    remark = f"x was snapped; the largest change is {readable(change)}"
    return replace(checked, _record=record, snapped=fraction(change), _remarks=(*checked._remarks, remark))


def _from_plan(data: Mapping[str, Any]) -> Instance:
    document, stored = read_document(data)
    table = table_of(document)
    remarks = tuple(table.pop("warnings"))
    checked = Instance(within("instance", _read_record, stored), _remarks=remarks, _origin=Origin(**table))
    choose(checked, document.method, document.objective)
    return replace(checked, _announced=document)


def _read_record(data: object) -> Record:
    if type(data) is dict and (texts := TextColumns.of(data.get("edges"))):
        with suppress(InputError):
            if edges := texts.checked(problem_named(str(data.get("problem"))).fields.get("edges")):
                return Record.of(read_fields(data | {"edges": []}), edges)
        if texts is data["edges"]:
            data = data | {"edges": texts.dicts()}
    return Record.of(read_fields(data))


def read_fields(data: object, readers: Callable[[Problem], Fields] = lambda problem: problem.fields) -> Data:
    """Check the data with the `readers` of the problem that it names."""
    head = {field_name(key): value for key, value in mapping(data).items()}
    within("format", check_format, head.get("format", FORMAT))
    if "problem" not in head:
        raise InputError(f"the field 'problem' is missing; it is one of: {', '.join(PROBLEMS)}")
    read_name = one_of("problem", *PROBLEMS)
    problem = PROBLEMS[within("problem", read_name, head["problem"])]
    fields: Data = record_reader({"format": Optional(check_format), "problem": read_name, **readers(problem)})(data)
    return {"format": FORMAT, "problem": problem.name} | fields


def choose(checked: Instance, method: str | None, objective: str | None, seed: int | None = None) -> Options:
    """Check the options against the problem, and fill in its default method."""
    problem = PROBLEMS[checked.problem]
    if plan := checked._announced:
        if method not in (None, plan.method) or objective not in (None, plan.objective):
            raise InputError(CHANGED, source=checked.source)
        return Options(plan.method, plan.objective, whole_seed(seed))
    if method is not None and method not in problem.methods:
        raise InputError(unknown(f"{problem.name} method", method, problem.methods))
    if objective is not None and not problem.objectives:
        raise InputError(f"{problem.name} has no choice of objective")
    if objective is not None and objective not in problem.objectives:
        raise InputError(unknown("objective", objective, problem.objectives))
    seed = whole_seed(seed)
    if is_scored(checked) and objective is None and problem.objectives and checked._record.point is None:
        objective = "cost"
    return Options(method or problem.methods[0], objective, seed)


def reading_details(checked: Instance) -> Data:
    """What a result must say about how its instance was read."""
    details = {"read_as": checked._origin.summary or None, "largest_change_by_snap": checked.snapped}
    return {key: value for key, value in details.items() if value is not None}


def edge_labels(checked: Instance) -> list[str]:
    """A short name for each entry of a result's vectors."""
    if ends := PROBLEMS[checked.problem].ends:
        return list(map("–".join, checked._record.edges.keys(*ends)))
    return [f"x[{index}]" for index in range(checked._record.size)]


def edge_label(checked: Instance, edge: int) -> str:
    columns = map(checked._record.edges.names, PROBLEMS[checked.problem].ends)
    return "–".join(column.at(edge) for column in columns) or f"x[{edge}]"


def prepare(checked: Instance, options: Options) -> Prepared:
    """Solve the LP, unless the instance or its announced plan gives the point, and prepare the rounding."""
    problem, record, words = PROBLEMS[checked.problem], checked._record, checked._origin.words
    try:
        with naming(checked.source):
            if checked._announced:
                return reopen(problem, record, checked._announced, options)
            return problem.prepare(record, options)
    except InfeasibleError as error:
        reason = problem.shortage(record, error.conflict, words)
        if any(record.of_nodes("machine", record.listed("machine"), MINIMUM)):
            words = {**words, "capacity": "minimum and capacity"}
        error.explain(reason, words)
        raise
