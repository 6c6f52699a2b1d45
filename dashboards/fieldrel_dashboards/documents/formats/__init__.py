"""Writes a `Document` in each kind of file."""
