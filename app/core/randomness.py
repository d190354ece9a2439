"""Counter-based randomness: a uniform is a pure function of (seed, grid index, stream, position).

Each grid of each named stream has a 64-bit key, and its uniforms are the SplitMix64 sequence
(Steele, Lea and Flood, 2014) that starts from that key. Nothing here may change once released:
every grid depends on it.
"""

import hashlib

import numpy as np

from app.core.arrays import Floats, Ints, Words

STEP = np.uint64(0x9E3779B97F4A7C15)
MAX_SEED = 2**53 - 1


class Stream:
    """The uniforms that one purpose, such as "igwt.offspring", has for a batch of grids."""

    def __init__(self, seed: int, indices: Ints, name: str) -> None:
        digest = hashlib.blake2b(f"{seed}:{name}".encode(), digest_size=8).digest()
        origin = np.uint64(int.from_bytes(digest, "little"))
        self.keys = mix(indices.astype(np.uint64) * STEP + origin)

    def uniforms(self, rows: Ints, positions: Ints | int = 0) -> Floats:
        """Uniforms in (0, 1), for the grids at `rows` of the batch and a position within each."""
        steps = np.atleast_1d(positions).astype(np.uint64) * STEP
        return to_uniform(mix(self.keys[rows] + steps))


def mix(words: Words) -> Words:
    """SplitMix64's output function, in place."""
    scratch = words >> np.uint64(30)
    words ^= scratch
    words *= np.uint64(0xBF58476D1CE4E5B9)
    words ^= np.right_shift(words, np.uint64(27), out=scratch)
    words *= np.uint64(0x94D049BB133111EB)
    words ^= np.right_shift(words, np.uint64(31), out=scratch)
    return words


def to_uniform(words: Words) -> Floats:
    """The midpoint of one of 2**52 equal cells, so never 0 or 1."""
    return ((words >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52
