"""The page's words for settings, answers and errors, for a reader who does not know TOML."""
