"""Profiles as each format holds them. One module a format."""
