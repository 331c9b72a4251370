"""A grid of cells is read as an edge list, a matrix or a side file."""
