"""Files to typed rows and rejected rows."""
