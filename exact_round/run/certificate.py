"""A run as the certificate that `proofs-check verify` reads. docs/reference/certificates.md defines the format."""

from exact_round.model.fields import Data
from exact_round.model.prepared import Options
from exact_round.rational import written
from exact_round.run.packing import packed_if_brief
from exact_round.walk.move import Move, Path

FORMAT = 1


def certificate(instance: Data, options: Options, proof: Data | None, moves: Path, result: Data) -> Data:
    """Plain data, ready for `json.dump`, from an instance that is so already."""
    data = {
        "format": FORMAT,
        "instance": instance,
        "method": options.method,
        "objective": options.objective,
        "coins": "cost" if options.seed is None else "sha256",
        "lp": written(proof),
        "steps": [_step(move, up) for move, up in moves],
        "result": written(result),
    }
    return packed_if_brief(data)


def _step(move: Move, up: bool) -> Data:
    step = {
        "direction": {str(index): str(rate) for index, rate in move.direction.items()},
        "alpha": str(move.alpha),
        "beta": str(move.beta),
        "branch": "up" if up else "down",
        "dropped": [row for row, _ in move.dropped],
    }
    return step | {"stage": move.stage} if move.stage else step
