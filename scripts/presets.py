"""Refits the country presets into build/presets, and says whether they equal the shipped ones.

A released preset never changes, so this does not write to app/presets. To ship a new fit, copy it
there under a new name.
"""

import argparse
import json
import re
from pathlib import Path

from app.readers import Upload
from app.schemas.fit import FitFilesOptions, FitSpec, WiringOptions
from app.services.fit import fit_files
from app.services.models import ModelCache
from app.services.presets import PRESET_LIST
from app.settings import Settings

_TABLES = "edges", "roots", "loads", "cables", "transformers"
_KNOWN = {"brazil": WiringOptions(frequency_hz=60)} | dict.fromkeys(
    ("england", "france", "spain"), WiringOptions(frequency_hz=50)
)
"""What the tables do not say."""


def as_json(document: dict[str, object]) -> str:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document, indent=2)
    return (
        re.sub(r"\[\n[-+.,e\d\s]*\]", lambda found: json.dumps(json.loads(found[0])), text) + "\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds a folder of tables for each country")
    data: Path = parser.parse_args().data
    settings, output = Settings(), Path("build/presets")
    output.mkdir(parents=True, exist_ok=True)
    for preset in PRESET_LIST.models:
        country = preset.name.partition("-lv")[0]
        folder = data / country
        if not folder.is_dir():
            print(f"{preset.name}: there is no {folder}")
            continue
        files = [folder / f"{table}.csv" for table in _TABLES]
        wiring = _KNOWN.get(country, True) if preset.model.wiring else False
        options = FitFilesOptions(spec=FitSpec(kind=preset.model.kind), wiring=wiring)
        uploads = [Upload(file.name, file.read_bytes()) for file in files]
        fitted = fit_files(uploads, options, ModelCache(settings), settings)
        document = preset.model_dump(exclude={"name", "model_id", "model"}, exclude_none=True)
        document["model"] = fitted.model.model_dump()
        (output / f"{preset.name}.json").write_text(as_json(document))
        verdict = "equals" if fitted.model_id == preset.model_id else "differs from"
        print(f"{preset.name}: {fitted.model_id} {verdict} the shipped model")


if __name__ == "__main__":
    main()
