"""Grids as a GIS keeps them: layers of lines and points, connected by where they lie.

A format's module turns its layers into tables with shapes. `connection` then works out the buses,
and from there on they are tables like any other.
"""
