"""APEX counts to the physical values of a cycle."""

from ashore.calibrate.apex.cycle import calibrate_cycle

__all__ = ["calibrate_cycle"]
