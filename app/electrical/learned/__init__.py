"""Wiring learned from real networks: its laws, their fit, and drawing from them."""
