"""An instance is changed by options and side files before it is checked."""
