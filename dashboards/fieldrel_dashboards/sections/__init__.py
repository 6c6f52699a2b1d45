"""The dashboard's sections. Each module reads the warehouse and returns content."""
