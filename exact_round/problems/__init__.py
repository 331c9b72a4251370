"""The paper's problems. Each module gives its fields, its LP, its drop rules and its guarantees."""
