"""The counts of one cycle of a SOLO-family float to the shared float record."""
