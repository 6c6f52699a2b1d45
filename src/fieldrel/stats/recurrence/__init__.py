"""Repeated failures of repaired units, for many groups at once."""
