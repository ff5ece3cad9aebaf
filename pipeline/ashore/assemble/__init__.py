"""Records to xarray datasets, each with its place in the archive."""
