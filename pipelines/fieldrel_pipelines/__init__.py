"""Dagster assets and the command line."""
