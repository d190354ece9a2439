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

# Arrays of no dimensions, which NumPy takes up faster than it does numbers.
_12, _27, _30, _31, _FIRST_FACTOR, _SECOND_FACTOR, _BITS_OF_ONE = (
    np.array(constant, np.uint64)
    for constant in (12, 27, 30, 31, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0x3FF << 52)
)


class Stream:
    """The uniforms that one purpose, such as "igwt.offspring", has for a batch of grids."""

    def __init__(self, seed: int, indices: Ints, name: str) -> None:
        digest = hashlib.blake2b(f"{seed}:{name}".encode(), digest_size=8).digest()
        origin = np.uint64(int.from_bytes(digest, "little"))
        self.keys = mix(indices.astype(np.uint64) * STEP + origin)

    def uniforms(self, rows: Ints, positions: Ints | int = 0) -> Floats:
        """Uniforms in (0, 1), for the grids at `rows` of the batch and a position within each."""
        steps = np.array(positions, np.int64, copy=None, ndmin=1).view(np.uint64) * STEP
        return to_uniform(mix(self.keys[rows] + steps))


def mix(words: Words) -> Words:
    """SplitMix64's output function, in place."""
    scratch = words >> _30
    words ^= scratch
    words *= _FIRST_FACTOR
    words ^= np.right_shift(words, _27, scratch)
    words *= _SECOND_FACTOR
    words ^= np.right_shift(words, _31, scratch)
    return words


def to_uniform(words: Words) -> Floats:
    """The midpoint of one of 2**52 equal cells, so never 0 or 1.

    The top 52 bits become those of a float from 1 to 2, and the subtraction is exact.
    """
    bits = words >> _12
    bits |= _BITS_OF_ONE
    uniforms = bits.view(np.float64)
    uniforms -= 1 - 2.0**-53
    return uniforms
