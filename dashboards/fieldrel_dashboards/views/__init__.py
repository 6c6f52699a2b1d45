"""The dashboard's views: a folder for each, with a file for each of its sections."""
