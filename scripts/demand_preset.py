"""Refits the demand preset `london` into build/presets, and says whether it equals the shipped one.

A released preset never changes, so this does not write to app/presets. To ship a new fit, copy it
to app/presets/demand under a new name.
"""

import argparse
import json
import re
from pathlib import Path

from app.readers import Upload
from app.schemas.demand_fit import DemandFitOptions
from app.services.demand_fit import fit_profiles
from app.services.demand_models import DEMAND_PRESET_LIST
from app.services.models import ModelCache
from app.settings import Settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readings", type=Path, help="the half-hourly kW of the 67 London homes")
    readings: Path = parser.parse_args().readings
    preset = next(preset for preset in DEMAND_PRESET_LIST.models if preset.name == "london")
    settings, uploads = Settings(), [Upload(readings.name, readings.read_bytes())]
    fitted = fit_profiles(uploads, DemandFitOptions(unit="kW"), ModelCache(settings), settings)
    document = preset.model_dump(exclude={"name", "model_id", "model"})
    document["model"] = fitted.model.model_dump()
    output = Path("build/presets/demand/london.json")
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(_written(document) + "\n")
    verdict = "equals" if fitted.model_id == preset.model_id else "differs from"
    print(f"london: {fitted.model_id} {verdict} the shipped model")


def _written(document: object) -> str:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document, indent=2)
    return re.sub(r"\[[-\d\s.,e]+\]", lambda numbers: json.dumps(json.loads(numbers[0])), text)


if __name__ == "__main__":
    main()
