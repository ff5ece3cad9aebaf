"""Encoders: physical values to simulated raw files, for samples, tests and benchmarks."""
