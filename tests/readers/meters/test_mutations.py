"""A damaged export is read into sound numbers, or is refused. Nothing else may happen."""

import random
import re

import numpy as np
import pytest

from app.core.errors import GridgroveError
from tests.readers.meters.exports import read
from tests.readers.meters.test_layouts import EXPORTS

ROUNDS = 8
TEXTS = {name: export for name, export in EXPORTS.items() if isinstance(export[0], str)}
PIECES = [
    *("", " ", "\n", ",", ";", '"', "-", ".", ":", "=", "0", "24", "99", "1e308", "9" * 400, "nan"),
    *("inf", "²", "٣", "kWh", "time", "id", "0001-01-01", "2299-12-31 23:59+99", "31/02/2013", "Z"),
]


def mutated(text, chance):
    lines = text.split("\n")
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(min(len(lines), chance.choice([2, 5, 1000])))
        parts = re.split(r"([,;: ])", lines[at])
        parts[chance.randrange(len(parts))] = piece = chance.choice(PIECES)
        kind = chance.randrange(8)
        if kind < 5:
            lines[at] = "".join(parts)
        elif kind == 5:
            lines = lines[: at + 1]
        elif kind == 6:
            lines.insert(at, chance.choice(lines))
        else:
            old = chance.choice("0123,.:- ")
            lines = [line.replace(old, piece[:5]) for line in lines]
    return "\n".join(lines)


@pytest.mark.parametrize("name", TEXTS)
def test_mutations(name):
    (text, options), chance = TEXTS[name], random.Random(name)
    for _ in range(ROUNDS):
        try:
            kw = read(mutated(text, chance), **options).meters.kw
        except GridgroveError as refusal:
            problems = refusal.problems
            assert problems[0].loc[0] == "files"
        else:
            assert np.nanmin(kw) >= 0
            assert np.nanmax(kw) <= 1e6
            assert (np.nanmean(kw, axis=1) > 0).all()
