"""What ashore's output looks like: variables, flags, units and attributes."""
