"""Commands for maintainers. Run one as `python -m scripts.<name>`."""
