"""QARTOD flags for a wave buoy."""
