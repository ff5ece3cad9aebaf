"""Argos DS and DIAG text, for any instrument that transmits through Argos."""

from ashore.detect.argos.download import read_download
from ashore.detect.argos.merging import merge_traffic

__all__ = ["merge_traffic", "read_download"]
