"""Counts to pint quantities."""
