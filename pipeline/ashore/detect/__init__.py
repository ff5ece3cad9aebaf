"""Containers to checked frames, and whose they are: by content, never by name alone."""
