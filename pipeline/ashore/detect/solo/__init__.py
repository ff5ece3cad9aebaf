"""Messages of the SOLO family: their containers, whose they are, and which make a cycle."""
