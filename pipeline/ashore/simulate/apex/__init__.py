"""A simulated APEX float with an oxygen sensor, firmware 071807, as Argos delivers it."""

from ashore.simulate.apex.mission import simulate_float

__all__ = ["simulate_float"]
