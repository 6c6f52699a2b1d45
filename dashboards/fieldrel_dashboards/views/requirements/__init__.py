"""The Requirements view."""
