"""NumPy versions of the walks, written from the paper and its errata. None imports the product."""
