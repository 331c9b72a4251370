"""Promises tested on samples."""
