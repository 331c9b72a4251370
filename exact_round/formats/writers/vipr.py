"""An LP and its proof in VIPR 1.0, the certificate format of exact integer programming.

VIPR has no ranges and no special bounds, so each finite side of a column or row is one constraint. The
proof is a single derivation: their sum, weighted by the reduced costs and the duals.
"""

from collections.abc import Iterable, Iterator, Sequence

from exact_round import lp
from exact_round.rational import ONE, Q


def lines(answer: lp.Optimal | lp.Infeasible) -> Iterator[str]:
    """The file, line by line. Variable xK is edge K."""
    duals = answer.duals
    program = duals.program
    rows: list[list[tuple[int, Q]]] = [[] for _ in program.row_names]
    for column, entries in enumerate(program.entries):
        for row, coefficient in entries:
            rows[row].append((column, coefficient))

    constraints: list[str] = []
    weights: list[tuple[int, Q]] = []

    def add(name: str, entries: Sequence[tuple[int, Q]], lower: Q | None, upper: Q | None, weight: Q) -> None:
        for sense, side, leans in ("G", lower, weight > 0), ("L", upper, weight < 0):
            if side is not None:
                if leans:
                    weights.append((len(constraints), weight))
                constraints.append(f"{name}_{sense} {sense} {side} {_sparse(entries)}\n")

    for column, weight in enumerate(duals.reduced):
        add(f"bound{column}", [(column, ONE)], program.lower[column], program.upper[column], weight)
    bounds = len(constraints)
    for row, weight in enumerate(duals.rows):
        kind = program.row_names[row].partition(":")[0]
        add(f"{kind}{row}", rows[row], program.row_lower[row], program.row_upper[row], weight)

    yield f"VER 1.0\nVAR {len(program.names)}\n"
    yield from (f"x{name}\n" if isinstance(name, int) else f"v{column}\n" for column, name in enumerate(program.names))
    yield f"INT 0\nOBJ min\n{_sparse(enumerate(program.cost))}\nCON {len(constraints)} {bounds}\n"
    yield from constraints
    if isinstance(answer, lp.Optimal):
        yield f"RTP range {duals.value} {duals.value}\nSOL 1\noptimum {_sparse(enumerate(answer.x))}\n"
        yield f"DER 1\nlower_bound G {duals.value} OBJ {{ lin {_sparse(weights)} }} -1\n"
    else:
        yield f"RTP infeas\nSOL 0\nDER 1\ncontradiction G {duals.value} 0 {{ lin {_sparse(weights)} }} -1\n"


def _sparse(entries: Iterable[tuple[int, Q]]) -> str:
    kept = [f"{index} {value}" for index, value in entries if value]
    return " ".join([str(len(kept)), *kept])
