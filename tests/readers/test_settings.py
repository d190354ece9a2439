from dataclasses import asdict, fields

import pytest
from pydantic import ValidationError

from app.readers import ReadOptions
from app.readers.options import TableOptions
from app.schemas.reading import FileSummary, ReadSettings
from tests.readers.helpers import read


def test_every_option_can_be_set():
    given = {
        "root": "7",
        "columns": {"from": "A", "to": 2, "load": None},
        "encoding": "cp1250",
        "separator": "\t",
        "decimal": ",",
        "length_unit": "ft",
        "master": "m.dss",
        "low_voltage_kv": 20,
        "units": {"power": "kW"},
        "sheets": ["Cables"],
        "merge_loads": False,
        "phase_suffixes": True,
        "tolerance_m": 1,
        "point_tolerance_m": 2,
        "crs": "EPSG:27700",
    }
    assert {*given, "tables", "split_meshes", "split_roots"} == {
        field.name for field in fields(ReadOptions)
    }
    table = {"use": True, "kind": "loads", "header_row": 0, "columns": {"bus": 2}}
    settings = ReadSettings.model_validate(
        given | {"root": 7, "several_roots": "split", "tables": {"a.csv": table}}
    )
    assert settings.to_options(open_loops=True) == ReadOptions(
        **given, tables={"a.csv": TableOptions(**table)}, split_meshes=True, split_roots=True
    )
    assert ReadSettings().to_options() == ReadOptions()


@pytest.mark.parametrize(
    "wrong",
    [{"encoding": "rot13"}, {"separator": '"'}, {"columns": {"form": "A"}}, {"columns": {"to": 0}}],
)
def test_wrong_options_are_refused(wrong):
    with pytest.raises(ValidationError):
        ReadSettings.model_validate(wrong)


def test_a_report_fits_its_schema():
    (report,) = read({"a.csv": "from,to\nr,a\n"}).files
    assert FileSummary(**asdict(report)).model_dump() == asdict(report)
