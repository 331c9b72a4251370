"""A run as the certificate that `proofs-check verify` reads. docs/reference/certificates.md defines the format."""

import re
from typing import Any

from exact_round.lp.model import DERIVED
from exact_round.model.fields import Data
from exact_round.model.prepared import Options
from exact_round.rational import written
from exact_round.walk.move import Move, Route

FORMAT, PACKED_FORMAT = 1, 2
LONG = 100
"""A ratio of at least this many characters is long."""
_RATIO = re.compile(r"(-?[0-9]+)/([0-9]+)")


def certificate(instance: Data, options: Options, proof: Data | None, moves: Route, result: Data) -> Data:
    """Plain data, ready for `json.dump`, from an instance that is so already."""
    data: Data = {
        "format": FORMAT,
        "instance": instance,
        "method": options.method,
        "objective": options.objective,
        "coins": "cost" if options.seed is None else "sha256",
        "lp": written(proof),
        "steps": [_step(move, up) for move, up in moves],
        "result": written(result),
    }
    is_brief = (data["lp"] or {}).get("proof", {}).get("reduced_costs") == DERIVED
    return packed(data) if is_brief else data


def _step(move: Move, up: bool) -> Data:
    step = {
        "direction": {str(index): str(rate) for index, rate in move.direction.items()},
        "alpha": str(move.alpha),
        "beta": str(move.beta),
        "branch": "up" if up else "down",
        "dropped": [row for row, _ in move.dropped],
    }
    return step | {"stage": move.stage} if move.stage else step


def packed(certificate: Data) -> Data:
    """Format 2 writes each long integer once: the numbers of one vertex share a few denominators."""
    places: dict[str, int] = {}

    def pack(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: pack(value) for key, value in data.items()}
        if isinstance(data, list):
            return list(map(pack, data))
        if isinstance(data, str) and len(data) >= LONG and (ratio := _RATIO.fullmatch(data)):
            return {"ratio": [places.setdefault(part, len(places)) for part in ratio.groups()]}
        return data

    parts = {key: pack(certificate[key]) for key in ("lp", "steps", "result")}
    return certificate | parts | {"format": PACKED_FORMAT, "integers": list(places)}
