"""A second answer beside the paper's outcome, which keeps every constraint of the instance."""
