"""`exact-round audit` and `exact-round lottery`: the commands that print a distribution."""

from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import (
    file_options,
    json_option,
    method_option,
    objective_option,
    open_instance,
    print_json,
)
from exact_round.cli.progress import progress

if TYPE_CHECKING:
    from exact_round.audit.auditing import Audit
    from exact_round.problems.instance import Instance

SHOWN = 20


@click.command()
@click.argument("file")
@method_option
@objective_option
@click.option("--all-moves", is_flag=True, help="For bipartite: also check every legal move in every state.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Stop, with no verdict, past this many states. [default: 200,000 for bipartite and prefix, else "
    "30,000; less in proportion past 20 fractional edges]",
)
@json_option
@file_options
def audit(
    file: str,
    method: str | None,
    objective: str | None,
    all_moves: bool,
    max_states: int | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Enumerate the exact outcome distribution and check its promises."""
    from exact_round.audit import auditing

    checked = open_instance(file, reading)
    with progress("Auditing", "states") as update:
        found = auditing.exact_audit(
            checked,
            method=method,
            objective=objective,
            all_moves=all_moves,
            max_states=max_states,
            progress=update,
        )
    _finish(found, checked, as_json, f"exact audit of {found.problem}, method {found.method}")


@click.command()
@click.argument("file")
@objective_option
@json_option
@file_options
def lottery(file: str, objective: str | None, as_json: bool, **reading: Any) -> None:
    """Write the fractional point as a short exact lottery.

    It keeps the marginals and the hard guarantees, not negative correlation.
    """
    from exact_round.audit import lotteries

    checked = open_instance(file, reading)
    with progress("Decomposing", "outcomes") as update:
        found = lotteries.lottery(checked, objective=objective, progress=update)
    _finish(found, checked, as_json, f"lottery for {found.problem}")


def outcome_rows(found: "Audit", checked: "Instance", count: int) -> list[dict[str, Any]]:
    """The likeliest outcomes, with their edges by name."""
    from heapq import nlargest

    from exact_round.problems.instance import edge_labels

    labels = edge_labels(checked)
    rows: list[dict[str, Any]] = []
    for rounded, chance in nlargest(count, found.distribution, key=lambda pair: pair[1]):
        if found.problem == "polytope":
            rows.append({"probability": chance, "point": list(rounded)})
        else:
            names = [label if n == 1 else f"{label} ×{n}" for label, n in zip(labels, rounded, strict=True) if n]
            rows.append(
                {
                    "probability": chance,
                    "edges": names[:24] + [f"... ({len(names):,} in all)"] * (len(names) > 24),
                }
            )
    return rows


def _finish(found: "Audit", checked: "Instance", as_json: bool, title: str) -> None:
    from exact_round.formats.json_text import public_fields

    if as_json:
        fields = public_fields(found)
        outcomes = [{"rounded": rounded, "probability": p} for rounded, p in fields.pop("distribution")]
        if found.problem == "polytope":
            from fractions import Fraction

            outcomes = [row | {"rounded": list(map(Fraction, row["rounded"]))} for row in outcomes]
        print_json({"format": 1, "holds": found.holds, **fields, "outcomes": outcomes})
    else:
        _show(found, checked, title)
    if not found.holds:
        raise SystemExit(1)


def _show(found: "Audit", checked: "Instance", title: str) -> None:
    from exact_round.cli.display import Screen

    screen, details, size = Screen(), dict(found.details), len(found.distribution)
    screen.line(f"{checked.source}: {title}", "bold")
    shown = "Outcomes" if size <= SHOWN else f"The {SHOWN} likeliest of {size:,} outcomes (--json has them all)"
    screen.table(shown, outcome_rows(found, checked, SHOWN))
    tails = [
        {
            "number rounded up among": row["sum_of"],
            "mean": row["mean"],
            "tail": f"{row['tail']} {row['threshold']}",
            "probability": row["probability"],
            "Theorem 1.2": row["bound_high"],
        }
        for row in sorted(details.pop("tails", []), key=lambda row: -row["probability"] / row["bound_high"])
        if row["probability"]
    ]
    screen.table("Tails, closest to their bounds first", tails, limit=8)
    screen.details(details, {"outcomes": size})
    screen.guarantees(found.guarantees, found.not_applicable)
    screen.notes(found.notes)
