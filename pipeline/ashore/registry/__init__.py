"""Platform metadata and calibrations: a folder with one TOML file per platform."""

from ashore.registry.entries import Centre, Entry, Registry, Table
from ashore.registry.loading import load_registry

__all__ = ["Centre", "Entry", "Registry", "Table", "load_registry"]
