"""Theorem 2.2: random b-matchings."""
