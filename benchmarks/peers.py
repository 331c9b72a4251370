"""What the project is measured beside."""

import ctypes
import time
from collections.abc import Container, Mapping, Sequence
from math import lcm
from pathlib import Path
from typing import Any

import highspy
from flint import fmpz_mat

from benchmarks.workloads import UNIT, Data
from exact_round.rational import ZERO, Q


def write_lp(data: Data, path: Path) -> None:
    """An OR-Library instance's plain LP, in the format that QSopt_ex and HiGHS both read."""
    jobs: dict[str, list[str]] = {}
    loads: dict[str, list[str]] = {}
    for index, edge in enumerate(data["edges"]):
        jobs.setdefault(edge["job"], []).append(f"x{index}")
        loads.setdefault(edge["machine"], []).append(f"{edge['time']} x{index}")
    plus = "\n + "
    lines = [
        "Minimize",
        " cost: " + plus.join(f"{edge['cost']} x{k}" for k, edge in enumerate(data["edges"])),
        "Subject To",
    ]
    lines += [f" {job}: {plus.join(terms)} = 1" for job, terms in jobs.items()]
    lines += [f" {name}: {plus.join(terms)} <= {data['machines'][name]['limit']}" for name, terms in loads.items()]
    path.write_text("\n".join([*lines, "End", ""]))


def highs_seconds(path: Path) -> float:
    """HiGHS's quickest method on the LP, timing the solve alone. Each is stopped once it cannot be the quickest."""
    best = float("inf")
    for solver, presolve in ("ipm", "on"), ("ipm", "off"), ("simplex", "on"), ("simplex", "off"):
        factory: Any = highspy.Highs
        highs = factory()
        for option, value in ("output_flag", False), ("solver", solver), ("presolve", presolve), ("time_limit", best):
            highs.setOptionValue(option, value)
        highs.readModel(str(path))
        started = time.perf_counter()
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            best = min(best, time.perf_counter() - started)
    return best


def openreview_seconds(library: Path, data: Data, size: int) -> float:
    """OpenReview's `run_bvn`, from a shared library that the caller supplies, timing the call alone."""
    flows = (ctypes.c_int * (size * size))()
    for edge in data["edges"]:
        flows[int(edge["left"]) * size + int(edge["right"])] = int(edge["x"] * UNIT)
    sample = ctypes.CDLL(str(library.resolve())).run_bvn
    started = time.perf_counter()
    sample(flows, (ctypes.c_int * size)(*[1] * size), size, size, UNIT)
    return time.perf_counter() - started


class Recomputing:
    """A stand-in for the working set that keeps its columns, but asks FLINT for a new null space at every step."""

    def __init__(
        self, columns: Sequence[Sequence[tuple[int, Q]]], rows: Sequence[Mapping[int, Q]], firm: object
    ) -> None:
        self._columns = columns
        self._scales = [lcm(*(int(value.q) for value in row.values())) for row in rows]
        self._whole = [[(row, int(value * self._scales[row])) for row, value in column] for column in columns]
        self._working: list[int] = []
        self._next = 0

    def direction(self, tight: Container[int], bounded: Container[int]) -> tuple[dict[int, Q], dict[int, Q]] | None:
        """Add columns until they outnumber their tight rows, and take a null vector."""
        working = self._working
        rows = {row for column in working for row, _ in self._whole[column] if row in tight}
        while len(working) <= len(rows) and self._next < len(self._columns):
            working.append(self._next)
            rows.update(row for row, _ in self._whole[self._next] if row in tight)
            self._next += 1
        matrix, place = fmpz_mat(len(rows), len(working)), {row: number for number, row in enumerate(rows)}
        for number, column in enumerate(working):
            for row, value in self._whole[column]:
                if row in place:
                    matrix[place[row], number] = value
        basis, nullity = matrix.nullspace()
        if not nullity:
            return None
        vector = {column: Q(basis[number, 0]) for number, column in enumerate(working) if basis[number, 0]}
        slopes: dict[int, Q] = {}
        for column, rate in vector.items():
            for row, coefficient in self._columns[column]:
                if row not in tight and row in bounded:
                    slopes[row] = slopes.get(row, ZERO) + coefficient * rate
        return vector, {row: slope for row, slope in slopes.items() if slope}

    def fix(self, column: int) -> None:
        """There is no factorisation to update."""
        self._working.remove(column)

    def release(self, row: int) -> None:
        """There is no factorisation to update."""
