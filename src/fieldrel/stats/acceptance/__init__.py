"""Deciding whether an MTBF is good enough, at a known risk. Failures are taken as Poisson."""
