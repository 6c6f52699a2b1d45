"""Requirements judged, as of now and as of every past month."""
