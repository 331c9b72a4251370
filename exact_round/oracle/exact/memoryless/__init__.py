"""Exact verdicts where the paths are too many, for code whose next move depends only on the floating values."""
