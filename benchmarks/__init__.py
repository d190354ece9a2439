"""Benchmarks and long checks. Run one as `python -m benchmarks.<name>`."""
