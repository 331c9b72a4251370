"""Cells become exact numbers."""
