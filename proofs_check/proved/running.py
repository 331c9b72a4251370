"""Run the built checker on a certificate."""

import json
import os
import subprocess
from pathlib import Path

from proofs_check.checker.reading import Rejected
from proofs_check.proved.building import Unavailable, program

# Coq's functions on lists recurse, so a long list needs a deep stack.
_WITH_DEEP_STACK = 'ulimit -s "$(ulimit -H -s)"; exec "$0"'
_BUG = "The ordinary checker verifies it, so one of the two has a bug. Please report it, with the file."
COVERED = (
    "bipartite, matching, schedule, polytope, outliers, fair-outliers, "
    "max-min by the method additive, and overlay with weights and a given x"
)


class NotCovered(Unavailable):
    """The proved checker gives no verdict, because the file is not of a kind that its theorem is about."""


def built() -> Path:
    """The checker that was built from the present sources."""
    if not os.access(path := program(), os.X_OK):
        raise Unavailable("the proved checker is not built. Run `proofs-check build`, which needs Coq and OCaml.")
    return path


def proved_guarantees(checker: Path, content: bytes) -> tuple[str, ...]:
    """The guarantees that the proved checker accepts the certificate with. Raises `Rejected` or `NotCovered`."""
    if (encoding := json.detect_encoding(content)) != "utf-8":
        content = content.decode(encoding, "surrogatepass").encode(errors="surrogatepass")
    outcome = subprocess.run(["sh", "-c", _WITH_DEEP_STACK, checker], input=content, capture_output=True)
    if outcome.returncode:
        cause = " ".join(outcome.stderr.decode(errors="replace").split()) or f"exit code {outcome.returncode}"
        raise Unavailable(f"the proved checker stopped without a verdict: {cause}")
    answer = json.loads(outcome.stdout.decode(errors="replace"))
    if "refused" in answer:
        cause = f"the ordinary checker verifies it, but --proved does not cover it: {answer['refused']}"
        raise NotCovered(f"{cause}. It covers {COVERED}.")
    if "rule" in answer:
        raise Rejected(answer["rule"], f"the proved checker finds that it fails. {_BUG}", answer["step"])
    return tuple(answer["guarantees"])


def confirm(checker: Path, content: bytes, guarantees: tuple[str, ...]) -> None:
    """Reject a verified certificate unless the proved checker accepts it with the same guarantees."""
    if sorted(names := proved_guarantees(checker, content)) != sorted(guarantees):
        raise Rejected("guarantee", f"the proved checker finds these: {', '.join(names)}. {_BUG}")
