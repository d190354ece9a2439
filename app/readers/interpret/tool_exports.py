"""The exports of the field's own tools. Each is tried before the general formats."""

from app.readers.context import File, ReadContext
from app.readers.interpret.recognition import FileFormat, JsonFormat, SheetsFormat
from app.readers.interpret.tools import pandapower_tables, pypsa, roseau, simbench, vision
from app.readers.interpret.tools.matpower import case_file, tables
from app.readers.interpret.tools.sheet_sets import side_tables

_OWN_FILES = {
    ".mat": "For a MATPOWER case, send the .m file that savecase writes.",
    ".nc": "For a PyPSA network, send what export_to_csv_folder writes.",
    ".vnf": "For a Vision network, send its export to Excel.",
}
"""The tools' files that are not read, each with what to send instead."""


def _advise(file: File, _: ReadContext) -> None:
    file.note(f"Left out: {file.suffix} files are not read. {_OWN_FILES[file.suffix]}")


FILE_FORMATS = [
    FileFormat("matpower", case_file.matches, case_file.read),
    FileFormat("unread", lambda file, _: file.suffix in _OWN_FILES, _advise),
]
JSON_FORMATS = [JsonFormat("roseau", roseau.matches, roseau.read)]
SHEETS_FORMATS: list[SheetsFormat] = [
    pandapower_tables.TABLES.as_format("pandapower"),
    simbench.TABLES.as_format("simbench"),
    pypsa.DING0_TABLES.as_format("ding0"),
    pypsa.TABLES.as_format("pypsa"),
    vision.ENGLISH.as_format("vision"),
    vision.DUTCH.as_format("vision"),
    tables.TABLES.as_format("matpower"),
    side_tables("ding0", pypsa.EDISGO_SERIES),
]
