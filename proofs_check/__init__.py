"""A second, plainer reading of the paper. It imports nothing from `exact_round`.

The names in `__all__` are the public API, and need only the standard library.
"""

from proofs_check.checker.reading import Malformed, Rejected
from proofs_check.checker.verify import Verdict, verify

__all__ = ["Malformed", "Rejected", "Verdict", "verify"]
