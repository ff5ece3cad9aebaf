"""Cycle products and a registry entry to the files of Argo's global data centres."""
