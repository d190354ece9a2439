"""Trees with cables, a transformer and loads, and their power flow."""

from app.electrical.designed.planning import design
from app.electrical.options import Options
from app.electrical.solved import Electrical
from app.electrical.wired import WiredTrees

__all__ = ["Electrical", "Options", "WiredTrees", "design"]
