"""What outlives a visit: the saved file and the link, with their versions."""
