"""The earlier name of `name_of`."""

from exact_round.formats.sources.detect import name_of

source_name = name_of
