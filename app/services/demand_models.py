"""From a demand preset's name, an id or an inline demand model to one that is ready for use."""

import json
import re
from dataclasses import dataclass
from importlib.resources import files

from pydantic import ValidationError

from app.core.errors import UnknownModelError, quoted
from app.profiles.demand import DemandModel
from app.schemas.demand_model import DemandDocument
from app.schemas.profiles import DemandPreset, DemandPresetList, StoredDemand
from app.services.cache import Lru
from app.services.shared_cache import SharedCache

_BUILT_MODELS = 16


@dataclass(frozen=True)
class ReadyDemand:
    model_id: str
    document: DemandDocument
    model: DemandModel

    def stored(self) -> StoredDemand:
        return StoredDemand(model_id=self.model_id, model=self.document)


def _load() -> DemandPresetList:
    presets = []
    for file in sorted((files("app") / "presets" / "demand").iterdir(), key=lambda f: f.name):
        fields = json.loads(file.read_bytes())
        model_id = DemandDocument.model_validate(fields["model"]).identify()
        presets.append(DemandPreset(name=file.name.split(".")[0], model_id=model_id, **fields))
    return DemandPresetList(models=presets)


DEMAND_PRESET_LIST = _load()
DEMAND_PRESETS = {
    key: ReadyDemand(preset.model_id, preset.model, preset.model.build())
    for preset in DEMAND_PRESET_LIST.models
    for key in (preset.name, preset.model_id)
}
"""By name and by id. A released preset never changes."""


class DemandCache:
    """Remembers the demand models that were fitted or sent inline, as JSON, which is smallest."""

    def __init__(self, capacity: int, shared: SharedCache | None) -> None:
        self._texts: Lru[bytes] = Lru(capacity)
        self._built: Lru[ReadyDemand] = Lru(min(capacity, _BUILT_MODELS))
        self._shared = shared

    def resolve(self, reference: str | DemandDocument) -> ReadyDemand:
        if isinstance(reference, str):
            return DEMAND_PRESETS.get(reference) or self._find(reference)
        model_id, text = reference.identify(), reference.model_dump_json().encode()
        if self._shared:
            self._shared.put(model_id, text)
        return self._keep(model_id, reference, text)

    def _keep(self, model_id: str, document: DemandDocument, text: bytes) -> ReadyDemand:
        ready = self._built.get(model_id) or ReadyDemand(model_id, document, document.build())
        self._texts.put(model_id, text)
        self._built.put(model_id, ready)
        return ready

    def _find(self, model_id: str) -> ReadyDemand:
        """What Redis holds is trusted only if it hashes to the id."""
        text = self._texts.get(model_id)
        if ready := self._built.get(model_id):
            return ready
        if not text and self._shared and re.fullmatch("[0-9a-f]{32}", model_id):
            text = self._shared.get(model_id)
        try:
            document = DemandDocument.model_validate_json(text or b"")
        except ValidationError:
            raise self._unknown(model_id) from None
        if not text or document.identify() != model_id:
            raise self._unknown(model_id)
        return self._keep(model_id, document, text)

    def _unknown(self, model_id: str) -> UnknownModelError:
        outage = " (its shared cache is down)" if self._shared and self._shared.failing else ""
        names = ", ".join(preset.name for preset in DEMAND_PRESET_LIST.models)
        return UnknownModelError.at(
            ("demand",),
            f"This server knows no demand model {quoted(model_id)}{outage}. Ids are only cached: "
            f'send the model inline, as /profiles/fit returned it under "model". The demand '
            f"presets are: {names}.",
            "unknown_model",
        )
