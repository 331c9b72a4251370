"""Read instances from files and from Python's containers, and write results.

`reading.load` takes a table through four steps. `sources` turns any file or frame into a grid of text `cells`.
`layouts` sorts those by field, as a list of edges or a `matrix`. `tables` reads their `numbers` into a `draft`.
`editing` applies the options, the `side_files` and the `groups` to it.
"""
