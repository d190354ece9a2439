"""Generated grids as files, one format a module."""
