"""The Planning view."""
