"""Each kind of picture, drawn on axes that it is given."""
