"""Columns of text to columns of values. A value that cannot be read becomes null."""
