"""Ledger tables to result tables."""
