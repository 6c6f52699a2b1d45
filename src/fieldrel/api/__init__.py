"""What `fieldrel` offers in Python, above all the layers of the core."""
