"""The models that come with gridgrove. A released preset never changes."""

import json
from importlib.resources import files

from app.schemas.models import DEFAULT_MODEL, MODEL_JSON, AnyModel, Preset, PresetList


def _load() -> PresetList:
    presets = []
    for file in (files("app") / "presets").iterdir():
        if file.name.endswith(".json"):
            fields = json.loads(file.read_bytes())
            model_id = MODEL_JSON.validate_python(fields["model"]).identify()
            presets.append(
                Preset(name=file.name.removesuffix(".json"), model_id=model_id, **fields)
            )
    # A later edition comes after all earlier ones, so that no preset changes its place.
    presets.sort(key=lambda p: (p.name != DEFAULT_MODEL, p.name.partition("-lv")[2], p.name))
    return PresetList(models=presets)


PRESET_LIST = _load()
PRESETS: dict[str, AnyModel] = {preset.name: preset.model for preset in PRESET_LIST.models}
PRESET_NAMES = {preset.model_id: preset.name for preset in PRESET_LIST.models}
