"""The numerical core: NumPy and SciPy only, with no knowledge of HTTP, Pydantic or files."""
