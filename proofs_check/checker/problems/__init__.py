"""For each problem: its rows, drop rules and guarantees, derived again from the instance."""
