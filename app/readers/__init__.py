"""From the files that people have to raw networks. Uploads are only ever parsed as data."""

from app.readers.formats import read_files
from app.readers.interface import FileReport, Reading, ReadLimits, ReadOptions, Upload

__all__ = ["FileReport", "ReadLimits", "ReadOptions", "Reading", "Upload", "read_files"]
