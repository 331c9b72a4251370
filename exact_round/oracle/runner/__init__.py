"""The course of a test: a fixed `schedule` of work, done in two `lanes`, and the `summary` of its verdicts."""
