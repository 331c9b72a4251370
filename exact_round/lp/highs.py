"""The old home of `Master`."""

from exact_round.lp.floating.master import Master

__all__ = ["Master"]
