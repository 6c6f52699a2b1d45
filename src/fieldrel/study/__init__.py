"""study.toml as typed models."""
