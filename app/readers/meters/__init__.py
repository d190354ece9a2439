"""From exports of meter readings to mean kW on one regular clock."""

from app.readers.meters.options import MeterOptions
from app.readers.meters.reader import MeterReading, read_meters

__all__ = ["MeterOptions", "MeterReading", "read_meters"]
