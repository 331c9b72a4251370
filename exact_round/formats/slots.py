"""Where a column or an option goes in an instance, worked out from the problem's own fields."""

from dataclasses import dataclass

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Entries, Nodes, Optional, Reader, reader_of
from exact_round.model.problem import Problem


@dataclass(frozen=True)
class Slot:
    """The field `key` of the entries of `table`. An edge belongs to the entry with its values of `by`.

    With no `table` it is a field of the instance itself.
    """

    key: str
    read: Reader
    table: str = ""
    by: tuple[str, ...] = ()
    required: bool = False
    default: object = None

    @property
    def is_text(self) -> bool:
        """Whether it holds a name."""
        return self.read is fields.name


def slots(problem: Problem) -> dict[str, Slot]:
    """Each field by its own name; or, where that is taken, after its owner's, as in `job_profit`."""
    own: dict[str, Slot] = {}
    others: list[Slot] = []
    for table, given in problem.fields.items():
        if isinstance(given, Optional) and not given.tabular:
            continue
        reader = reader_of(given)
        if not isinstance(reader, Entries | Nodes):
            own[table] = Slot(table, reader)
            continue
        by = tuple(reader.keys) if isinstance(reader, Entries) else (table.removesuffix("s"),)
        for key, field in reader.fields.items():
            if isinstance(field, Optional):
                slot = Slot(key, field.read, table, by, default=field.default)
            else:
                slot = Slot(key, field, table, by, required=True)
            if table == "edges":
                own[key] = slot
            elif key not in by:
                others.append(slot)
    for slot in others:
        own[f"{slot.table.removesuffix('s')}_{slot.key}" if slot.key in own else slot.key] = slot
    return own


def slot_for(problem: Problem, name: str, option: str) -> Slot:
    """The numeric field that an option sets."""
    slot = slots(problem).get(name)
    if slot is None or slot.is_text or not problem.ends:
        raise InputError(f"{problem.name} has no field that {option} could set")
    return slot
