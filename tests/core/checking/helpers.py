import numpy as np

from app.core.checking.comparison import Grids, compare
from app.core.forest import Forest
from app.services.presets import PRESET_LIST


def model_of(preset):
    return next(p.model for p in PRESET_LIST.models if p.name == preset).build()


def sampler_of(preset):
    return model_of(preset).sampler(None, 1_000_000)


def drawn(preset, count, seed=0):
    return sampler_of(preset).sample(seed, np.arange(count))


def compared(networks, preset="danish-lv", runs=300, seed=1, names=None):
    forest = networks if isinstance(networks, Forest) else Forest.from_parents(networks)
    names = names or [f"n{place}" for place in range(len(forest))]
    return compare(forest, names, Grids(sampler_of(preset), seed, runs))
