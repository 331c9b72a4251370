"""Section 3: scheduling with outliers, and with fairness."""
