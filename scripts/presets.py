"""Refits the country presets into build/presets, and says whether they equal the shipped ones.

A released preset never changes, so this does not write to app/presets. To ship a new fit, copy it
there under a new name.
"""

import argparse
import json
from pathlib import Path

from app.readers import Upload
from app.schemas.fit import FitFilesOptions, FitSpec
from app.services.fit import fit_files
from app.services.models import ModelCache
from app.services.presets import PRESET_LIST
from app.settings import Settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds COUNTRY/edges.csv, roots.csv and loads.csv")
    data: Path = parser.parse_args().data
    settings, output = Settings(), Path("build/presets")
    output.mkdir(parents=True, exist_ok=True)
    for preset in PRESET_LIST.models:
        folder = data / preset.name.removesuffix("-lv")
        if not folder.is_dir():
            print(f"{preset.name}: there is no {folder}")
            continue
        files = [folder / f"{table}.csv" for table in ("edges", "roots", "loads")]
        options = FitFilesOptions(spec=FitSpec(kind=preset.model.kind))
        uploads = [Upload(file.name, file.read_bytes()) for file in files]
        fitted = fit_files(uploads, options, ModelCache(settings), settings)
        document = preset.model_dump(exclude={"name", "model_id", "model"})
        document["model"] = fitted.model.model_dump()
        (output / f"{preset.name}.json").write_text(json.dumps(document, indent=2) + "\n")
        verdict = "equals" if fitted.model_id == preset.model_id else "differs from"
        print(f"{preset.name}: {fitted.model_id} {verdict} the shipped model")


if __name__ == "__main__":
    main()
