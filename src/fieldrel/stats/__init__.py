"""Numerics on arrays. Nothing here knows about files or tables."""
