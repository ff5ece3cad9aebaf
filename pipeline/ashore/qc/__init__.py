"""Quantities to flags. Values are never changed."""
