"""Numerics on arrays. Nothing here knows about files or tables."""

SIGNIFICANCE = 0.05
"""The level of every test that a finding rests on."""
