"""From a preset's name, an id or an inline model to a model that is ready for use."""

import re
from dataclasses import dataclass

from pydantic import ValidationError

from app.core.errors import InputError, UnknownModelError, quoted
from app.core.model import Model
from app.schemas.models import MODEL_JSON, AnyModel, StoredModel
from app.services.cache import Lru
from app.services.demand_models import DemandCache
from app.services.presets import PRESET_LIST, PRESETS
from app.services.shared_cache import SharedCache
from app.settings import Settings

_BUILT_MODELS = 32
"""A built model holds tables, so far fewer of them are kept than of the documents."""
_MODEL_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class ReadyModel:
    model_id: str
    document: AnyModel
    model: Model

    def stored(self) -> StoredModel:
        return StoredModel(model_id=self.model_id, model=self.document)


class ModelCache:
    """Remembers the models that were fitted or sent inline. Presets are never forgotten."""

    def __init__(self, settings: Settings) -> None:
        self._documents: Lru[AnyModel] = Lru(settings.cache_size)
        self._built: Lru[Model] = Lru(_BUILT_MODELS)
        self._presets = {
            key: preset for preset in PRESET_LIST.models for key in (preset.name, preset.model_id)
        }
        url = settings.redis_url
        ttl = settings.redis_ttl_seconds
        self._shared = SharedCache(url.get_secret_value(), ttl) if url else None
        self.demand = DemandCache(settings.cache_size, self._shared)

    def __len__(self) -> int:
        return len(self._documents)

    def close(self) -> None:
        if self._shared:
            self._shared.close()

    @property
    def sharing_fails(self) -> bool:
        return self._shared is not None and self._shared.failing

    def is_local(self, reference: str | AnyModel) -> bool:
        """Whether this is a name or id that `resolve` finds without asking Redis."""
        return isinstance(reference, str) and (
            reference in self._presets or self._documents.get(reference) is not None
        )

    def resolve(self, reference: str | AnyModel) -> ReadyModel:
        if isinstance(reference, str):
            preset = self._presets.get(reference)
            if preset:
                return self._build(preset.model_id, preset.model)
            return self._build(reference, self._find(reference))
        ready = self._build(reference.identify(), reference)
        self._documents.put(ready.model_id, reference)
        if self._shared:
            self._shared.put(ready.model_id, MODEL_JSON.dump_json(reference))
        return ready

    def _build(self, model_id: str, document: AnyModel) -> ReadyModel:
        if (model := self._built.get(model_id)) is None:
            try:
                model = document.build()
            except InputError as error:
                raise error.under("model") from None
            self._built.put(model_id, model)
        return ReadyModel(model_id, document, model)

    def _find(self, model_id: str) -> AnyModel:
        document = self._documents.get(model_id) or self._fetch(model_id)
        if document is None:
            outage = " (its shared cache is down)" if self.sharing_fails else ""
            raise UnknownModelError.at(
                ("model",),
                f"This server knows no model {quoted(model_id)}{outage}. Ids are only cached: send "
                f'the model inline, as /fit returned it under "model". The presets are '
                f"{', '.join(PRESETS)}.",
                "unknown_model",
            )
        return document

    def _fetch(self, model_id: str) -> AnyModel | None:
        """What Redis holds is trusted only if it hashes to the id."""
        if not self._shared or not _MODEL_ID.fullmatch(model_id):
            return None
        try:
            document = MODEL_JSON.validate_json(self._shared.get(model_id) or b"")
        except ValidationError:
            return None
        if document.identify() != model_id:
            return None
        self._documents.put(model_id, document)
        return document
