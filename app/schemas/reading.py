"""Options for reading uploaded files, and the report on each file."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from app.core.errors import listed, quoted
from app.readers import ReadOptions
from app.readers.interpret.tables.cells.quantities import scales_of
from app.readers.interpret.vocabulary import key
from app.readers.open.text import is_encoding
from app.readers.options import Kind, LengthUnit, Role, TableOptions
from app.schemas.base import Schema

_Name = Annotated[str, Field(min_length=1, max_length=1000)]
_Position = Annotated[int, Field(ge=1, le=1000)]


class TableSettings(Schema):
    """Corrections to how one table is read."""

    use: bool | None = Field(
        default=None,
        description="False leaves the table out. True reads it although it is hidden, or looks "
        "like notes, results or a copy.",
    )
    kind: Kind | None = Field(default=None, description="What its rows are.")
    header_row: int | None = Field(
        default=None,
        ge=0,
        le=10_000,
        description="The number of the row that holds its headers, or 0 if it has none.",
    )
    columns: dict[Role, _Name | _Position | None] = Field(
        default_factory=dict,
        description="For each role, a header, a position from 1, or null to ignore that role.",
    )


class ReadSettings(Schema):
    """Answers to the questions that a file can leave open. Ordinary files need none."""

    root: _Name | int | None = Field(
        default=None,
        description="The transformer's low-voltage bus. It replaces the roots that the files give.",
    )
    several_roots: Literal["error", "split"] = Field(
        default="error",
        description="Where a table or a graph gives no root, and no edge points to several of its "
        "buses: whether that is refused, or each is the root of a network.",
    )
    columns: dict[Role, _Name | _Position | None] = Field(
        default_factory=dict,
        description="What a table's columns mean, where their headers are unusual. Each role takes "
        "a header, a position from 1 if the table has no header, or null to ignore that role.",
        examples=[{"from": "Upper node", "to": "Lower node"}],
    )
    tables: dict[Annotated[str, Field(max_length=2000)], TableSettings] = Field(
        default_factory=dict,
        max_length=1000,
        description="Corrections to single tables, by the `id` in the report on each file. The "
        "name of the sheet, or of the file without its folders, will do as well.",
        examples=[{"grid.xlsx#Meters": {"kind": "loads", "columns": {"bus": "Pillar"}}}],
    )
    sheets: list[_Name] | None = Field(
        default=None,
        min_length=1,
        max_length=1000,
        description="The sheets of workbooks to read, by name. By default, all that are visible.",
        examples=[["Cables", "Customers"]],
    )
    encoding: str | None = Field(
        default=None,
        max_length=40,
        description="Of text without a byte-order mark. By default UTF-8, or else Windows-1252.",
        examples=["cp1250"],
    )
    separator: str | None = Field(
        default=None,
        pattern=r'^[^"\r\n]$',
        description="The character between the cells of a text table. By default it is detected.",
        examples=[";"],
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where lengths such as 1,234 leave it open."
    )
    length_unit: LengthUnit | None = Field(
        default=None,
        description="The unit of lengths for which the file states none. Without it, such lengths "
        "are left out.",
    )
    units: dict[Role, Annotated[str, Field(max_length=40)]] = Field(
        default_factory=dict,
        description="The units of a table's other columns of numbers, where their headers state "
        "none.",
        examples=[{"resistance": "ohm/km", "power": "kW"}],
    )
    master: _Name | None = Field(
        default=None,
        description="The OpenDSS file to start from, where a folder has several that could be.",
        examples=["Master.dss"],
    )
    low_voltage_kv: float = Field(
        default=ReadOptions.low_voltage_kv,
        gt=0,
        le=1000,
        description="The highest rated voltage that counts as low voltage, in kV.",
    )
    merge_loads: bool = Field(
        default=True,
        description="Whether loads that are evidently parts of one consumer, such as one on each "
        "phase, count as one.",
    )
    phase_suffixes: bool | None = Field(
        default=None,
        description="Whether endings such as .1 and .1.2.3 on the buses of a table are phases, as "
        "in OpenDSS, and not part of the id. By default, edges for which it matters are refused.",
    )
    tolerance_m: float = Field(
        default=ReadOptions.tolerance_m,
        ge=0,
        le=100,
        description="In GIS data, ends of lines that lie within this many metres are one bus.",
    )
    point_tolerance_m: float = Field(
        default=ReadOptions.point_tolerance_m,
        ge=0,
        le=1000,
        description="In GIS data, how many metres a transformer or a consumer may lie from its "
        "line.",
    )
    crs: str | None = Field(
        default=None,
        max_length=40,
        description="The coordinate reference system of GIS data that states none.",
        examples=["EPSG:27700"],
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_encoding(name):
            raise ValueError('This is not a text encoding. Give one such as "utf-8" or "cp1252".')
        return name

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[Role, str]) -> dict[Role, str]:
        for role, unit in units.items():
            if key(unit) not in (known := scales_of(role)):
                fix = f"Give one such as {listed(list(known), 4)}." if known else "Leave it out."
                raise ValueError(f"{quoted(unit)} is not a unit of {role}. {fix}")
        return units

    def to_options(self, *, open_loops: bool = False) -> ReadOptions:
        """With `open_loops`, transformers that feed one mesh each get their own network."""
        return ReadOptions(
            root=None if self.root is None else str(self.root),
            columns=self.columns,
            tables={name: TableOptions(**dict(table)) for name, table in self.tables.items()},
            sheets=self.sheets,
            encoding=self.encoding,
            separator=self.separator,
            decimal=self.decimal,
            length_unit=self.length_unit,
            units=self.units,
            master=self.master,
            low_voltage_kv=self.low_voltage_kv,
            split_meshes=open_loops,
            split_roots=self.several_roots == "split",
            merge_loads=self.merge_loads,
            phase_suffixes=self.phase_suffixes,
            tolerance_m=self.tolerance_m,
            point_tolerance_m=self.point_tolerance_m,
            crs=self.crs,
        )


class ColumnSummary(Schema):
    header: str = Field(description="Empty if the column has none.")
    role: Role | None = Field(description="What it was read as; null if it was not used.")


class TableSummary(Schema):
    """What was made of one text table, or of one sheet."""

    id: str = Field(description="Its key in the option `tables`.")
    sheet: str | None = Field(description="Null for a text file.")
    kind: Kind | None = Field(description="What its rows were read as; null if it was left out.")
    hidden: bool = Field(description="Whether the workbook hides this sheet.")
    inferred: bool = Field(description="Whether a role was worked out from the cells.")
    header_row: int | None = Field(description="The number of its header's row, if it has one.")
    columns: list[ColumnSummary] = Field(description="Its first 100 columns.")
    rows: list[list[str]] = Field(description="Its first 5 rows, with long cells cut short.")


class FileSummary(Schema):
    """What was made of one uploaded file, or of one member of an archive."""

    name: str = Field(description="With its folders, and the archive that held it.")
    format: str | None = Field(description="What it was read as; null if it was left out.")
    networks: int = Field(description="How many networks it gave, before cleaning.")
    notes: list[str] = Field(description="What was recognised in it, and what was left out.")
    tables: list[TableSummary] = Field(
        default_factory=list,
        description="Its tables. Of a large upload, only the first 200 are shown.",
    )


class TablesResponse(Schema):
    """The tables of an upload as they were recognised, whether or not they make networks."""

    files: list[FileSummary]
