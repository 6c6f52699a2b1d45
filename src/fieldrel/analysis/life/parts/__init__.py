"""The lives of the parts that a journal shows being renewed."""
