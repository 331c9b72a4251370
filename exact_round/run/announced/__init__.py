"""Moved. This goes once nothing imports it."""
