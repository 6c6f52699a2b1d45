"""The Lives view."""
