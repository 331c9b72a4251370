"""Judge a run by the points that it passes through: `invariants` follows it, and `wording` says what was found."""
