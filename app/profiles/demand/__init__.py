"""Household demand over time, learned from meters. docs/demand.md gives the model in equations."""

from app.profiles.demand.meters import Meters
from app.profiles.demand.model import DemandModel

__all__ = ["DemandModel", "Meters"]
