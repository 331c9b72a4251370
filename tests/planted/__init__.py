"""Floating-point versions of the walks, bugs to plant in them, and a judge that owes nothing to the oracle."""
