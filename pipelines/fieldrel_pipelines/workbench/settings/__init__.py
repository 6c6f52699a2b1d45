"""study.toml as a file: reading it as it stands, and saving changes to it."""
