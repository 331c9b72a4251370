"""Suggestions from floating point. Nothing here decides anything."""
