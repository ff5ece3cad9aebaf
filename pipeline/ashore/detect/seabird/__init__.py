"""Sea-Bird casts, deck-unit captures and configurations."""
