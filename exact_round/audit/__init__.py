"""Exact distributions, and what can be checked of them."""
