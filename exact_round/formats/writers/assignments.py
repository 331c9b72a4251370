"""Outcomes as CSV, written so that a spreadsheet keeps every name as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from exact_round.files import encoding_for, write_whole
from exact_round.model.fields import field_name
from exact_round.model.graph import edge_numbers
from exact_round.problems import PROBLEMS
from exact_round.rational import approximate, exact
from exact_round.run.instance import Instance, is_scored, origin_of, record_of

VERTEX_TITLES = "variable", "value", "numerator", "denominator"
# A formula, or what a spreadsheet would turn into a date or a different number: 1/3, 007, 1e5.
_RISKY = re.compile(r"\s*[=+\-@']|[\t\r\n]|(?!(0|[1-9][0-9]{0,14})$)[0-9.][0-9.,:/eE%+\- ]*$")


def as_text(name: str) -> str:
    """A name, after an apostrophe if a spreadsheet would evaluate or alter it."""
    return f"'{name}" if _RISKY.match(name) else name


def write_assignment(
    target: str, checked: Instance, rounded: Sequence[int | Fraction], value_header: str = "rounded"
) -> None:
    """One row for each edge in use."""
    _write(target, [_header(checked, value_header), *_rows(checked, rounded)])


def write_lottery(
    target: str, checked: Instance, outcomes: Iterable[tuple[Sequence[int | Fraction], Fraction]]
) -> None:
    """One row for each edge in use in each outcome. An outcome with none still has a row."""
    rows = [["outcome", "probability", "probability_numerator", "probability_denominator", *_header(checked)]]
    for number, (rounded, chance) in enumerate(outcomes, 1):
        head = [str(number), *_number(chance)]
        rows += [head + row for row in list(_rows(checked, rounded)) or [[""] * len(_header(checked))]]
    _write(target, rows)


def _number(value: int | Fraction) -> list[str]:
    """A decimal for the eye and two integers for the exact value, since 1/3 would become a date."""
    return [approximate(value, 15), exact(value.numerator), exact(value.denominator)]


def own_titles(checked: Instance) -> list[str]:
    """The table's own header for each end of an edge, unless one is the name of another end or of the outcome."""
    origin, ends = origin_of(checked), PROBLEMS[checked.problem].ends
    titles = {end: origin.headers.get(end) or origin.words.get(end, end) for end in ends}
    is_taken = any(field_name(title) in {*ends, "rounded"} - {end} for end, title in titles.items())
    return list(ends if is_taken else titles.values())


def _header(checked: Instance, value_header: str = "rounded") -> list[str]:
    ends = PROBLEMS[checked.problem].ends
    if (origin := origin_of(checked)).keep_headers:
        titles = [*own_titles(checked), *(origin.headers[key] for key in _scores(checked))]
        return [*map(as_text, titles), value_header]
    return [*ends, value_header] if ends else list(VERTEX_TITLES)


def _scores(checked: Instance) -> list[str]:
    """The field of the table's scores, if they are to be written. Counts that were rounded to hide them never are."""
    origin = origin_of(checked)
    if not origin.keep_headers or origin.score not in origin.headers:
        return []
    return [origin.score] if record_of(checked).without_edges().get("multiple", 1) == 1 else []


def score_text(checked: Instance, key: str, edge: int) -> str:
    """With the table's own sign. A decimal is exact; any other fraction is cut, since 1/3 would become a date."""
    value = edge_numbers(record_of(checked), key)[edge]
    value = -value if key == "cost" and is_scored(checked) else value
    digits = len(exact(value)) * 4
    return approximate(value, digits if pow(10, digits, int(value.q)) == 0 else 15)


def _rows(checked: Instance, rounded: Sequence[int | Fraction]) -> Iterator[list[str]]:
    ends = PROBLEMS[checked.problem].ends
    columns = [record_of(checked).edges.names(end) for end in ends]
    scores = [partial(score_text, checked, key) for key in _scores(checked)]
    for index, value in enumerate(rounded):
        if not ends:
            yield [str(index), *_number(value)]
        elif value:
            yield [
                *(as_text(column.at(index)) for column in columns),
                *(score(index) for score in scores),
                exact(value),
            ]


def _write(target: str, rows: Iterable[Sequence[str]]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    texts = [buffer.getvalue()]
    write_whole(target, texts, encoding_for(texts))
