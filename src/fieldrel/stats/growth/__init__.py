"""Reliability growth: models of the errors found along one clock."""
