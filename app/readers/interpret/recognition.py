"""The shapes that a format can have: how it is recognised, and how it is read.

A reader appends to `file.inventories`. One whose content is records with named fields may return
them as tables instead, which are then read together with the other tables of their folder.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from app.readers.context import File, ReadContext
from app.readers.interpret.tables.table import Table
from app.readers.open.sheets import Sheet

Tables = list[Table] | None

FileSetReader = Callable[[list[File], ReadContext], Tables]
"""Is given every file that is still unread, and claims its own by setting their `format`."""


class FileFormat(NamedTuple):
    name: str
    matches: Callable[[File, str], bool]
    """Of the file and the start of its text."""
    read: Callable[[File, ReadContext], Tables]


class JsonFormat(NamedTuple):
    name: str
    matches: Callable[[Any], bool]
    read: Callable[[File, Any, ReadContext], Tables]


class SheetsFormat(NamedTuple):
    """The sheets of one workbook or the text tables of one folder, by title in lower case."""

    name: str
    matches: Callable[[Mapping[str, Sheet]], bool]
    read: Callable[[Mapping[str, Sheet], ReadContext], list[Sheet] | None]
    """Returns the sheets that are no part of the export, which are read as ordinary tables."""
