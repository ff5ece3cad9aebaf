"""Sea-Bird casts: sensor equations, clocks, and the record that they make."""
