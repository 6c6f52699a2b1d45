"""Typed rows to merged records, outages and exposure."""
