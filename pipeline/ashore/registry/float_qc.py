"""What a float's entry says of its quality control."""

from ashore.registry.entries import Table


class FloatQcSettings(Table):
    pass
