"""The schema, and publishing and reading the DuckDB file."""
