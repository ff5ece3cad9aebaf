"""Frames to counts."""
