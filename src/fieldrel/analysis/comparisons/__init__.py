"""Comparisons of failure rates: between groups of units, and before and after a change."""
