"""Files, data frames and arrays become a grid of cells."""
