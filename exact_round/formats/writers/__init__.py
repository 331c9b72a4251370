"""Assignments, draws, covariances and proofs as files."""
