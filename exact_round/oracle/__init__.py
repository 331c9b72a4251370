"""Judging other implementations by the theorems' promises, never by equality with ours."""
