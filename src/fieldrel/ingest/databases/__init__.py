"""Databases as sources: a query's rows become a snapshot, which is then read as a file is."""
