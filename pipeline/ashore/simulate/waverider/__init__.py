"""A simulated DWR4: a sea, what the buoy makes of it, and the files that this gives."""
