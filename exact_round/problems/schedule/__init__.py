"""Theorem 2.3: scheduling with hard capacities."""
