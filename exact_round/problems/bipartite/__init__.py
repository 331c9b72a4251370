"""Section 4.1.2: dependent rounding."""
