"""Plots and the morning report."""
