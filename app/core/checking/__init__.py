"""Compares the grids of a model with real networks."""
