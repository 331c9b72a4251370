"""Section 1.2: RandMove on any polytope."""
