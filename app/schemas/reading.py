"""Options for reading uploaded files, and the report on each file."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from app.readers import ReadOptions
from app.readers.open.text import is_encoding
from app.readers.options import LengthUnit, Role
from app.schemas.base import Schema

_Name = Annotated[str, Field(min_length=1, max_length=1000)]
_Position = Annotated[int, Field(ge=1, le=1000)]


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

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_encoding(name):
            raise ValueError('This is not a text encoding. Give one such as "utf-8" or "cp1252".')
        return name

    def to_options(self, *, open_loops: bool = False) -> ReadOptions:
        """With `open_loops`, transformers that feed one mesh each get their own network."""
        return ReadOptions(
            root=None if self.root is None else str(self.root),
            columns=self.columns,
            encoding=self.encoding,
            separator=self.separator,
            decimal=self.decimal,
            length_unit=self.length_unit,
            master=self.master,
            low_voltage_kv=self.low_voltage_kv,
            split_meshes=open_loops,
            split_roots=self.several_roots == "split",
        )


class FileSummary(Schema):
    """What was made of one uploaded file, or of one member of an archive."""

    name: str = Field(description="With its folders, and the archive that held it.")
    format: str | None = Field(description="What it was read as; null if it was left out.")
    networks: int = Field(description="How many networks it gave, before cleaning.")
    notes: list[str] = Field(description="What was recognised in it, and what was left out.")
