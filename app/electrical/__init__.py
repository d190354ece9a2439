"""A tree becomes a grid that can be solved: cables, a transformer and loads."""

from app.electrical.designed.planning import Electrical, electrify
from app.electrical.options import Options

__all__ = ["Electrical", "Options", "electrify"]
