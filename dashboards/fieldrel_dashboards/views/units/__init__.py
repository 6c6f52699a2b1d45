"""The Units view."""
