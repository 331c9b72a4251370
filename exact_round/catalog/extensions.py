"""The extensions of `bipartite`."""

from exact_round.catalog import bipartite
from exact_round.catalog.examples import Extension as Extension

EXTENSIONS = bipartite.EXAMPLES.extensions
