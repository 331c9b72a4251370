"""Read instances from files and from Python's containers, and write results.

`reading.load` takes a table through four folders. `sources` turns any file or frame into a grid of text cells.
`layouts` finds whether the grid is a list of edges or a matrix, and sorts its cells into fields. `numbers` reads those
exactly. `editing` applies the options and the side files. The words that any of them knows are in `vocabulary`,
and the rule for names that may be one is in `spelling`.
"""
