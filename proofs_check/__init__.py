"""An independent second reading of the paper. It imports nothing from `exact_round`."""
