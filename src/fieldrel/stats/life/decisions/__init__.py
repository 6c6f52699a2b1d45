"""Decisions from a fitted life: when to replace, how many will fail, and how long to burn in."""
