"""Apply options and side files to an instance before it is checked."""
