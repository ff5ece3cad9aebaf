"""APEX APF9 floats on Argos: their message formats, and the values that pass between stages."""

INSTRUMENT = "apex-apf9"
