"""The pages, one for each step. Each has a `show`, and a function for each of its forms."""
