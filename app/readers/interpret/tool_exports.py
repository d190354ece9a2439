"""The exports of the field's own tools. Each is tried before the general formats."""

from app.readers.interpret.recognition import FileFormat, JsonFormat, SheetsFormat

FILE_FORMATS: list[FileFormat] = []
JSON_FORMATS: list[JsonFormat] = []
SHEETS_FORMATS: list[SheetsFormat] = []
