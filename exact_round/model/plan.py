"""Moved. This goes once nothing imports it."""

from exact_round.model.guarantees import Guarantee
from exact_round.model.prepared import Claims, Form, Optimum, Options, Prepared, Rounding, Wording, integers

__all__ = ["Claims", "Form", "Guarantee", "Optimum", "Options", "Prepared", "Rounding", "Wording", "integers"]
__all__ += ["Plan"]
Plan = Prepared
