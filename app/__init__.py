"""gridgrove learns what low-voltage grids look like and generates realistic ones.

`app.main:app` is the only public name in this package; every other module is internal.
"""

__version__ = "0.1.0"
