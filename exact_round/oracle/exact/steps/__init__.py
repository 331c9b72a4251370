"""Single steps of a run, where the paths are too many: every way that a step can go, and its exact mean."""
