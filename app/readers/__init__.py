"""From the files that people have to raw networks. Uploads are only ever parsed as data."""

from app.readers.interpret.own_wiring import add_wiring
from app.readers.options import ReadLimits, ReadOptions
from app.readers.reading import preview_files, read_files
from app.readers.upload import FileReport, Reading, Upload

__all__ = [
    "FileReport",
    "ReadLimits",
    "ReadOptions",
    "Reading",
    "Upload",
    "add_wiring",
    "preview_files",
    "read_files",
]
