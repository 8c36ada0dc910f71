"""Random streams. Each piece of work derives its own from the seed and its own identity.

Within a stream, resample number i starts from a hash of i. So it is the same resample whichever
thread, chunk or machine draws it. The generator is SplitMix64 (Steele, Lea & Flood, 2014).
"""

from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.hints import Seed
from corrlib._stats.jit import high_word, inlined

Word = Any  # a np.uint64, or an array with one for each resample

GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)  # what SplitMix64 adds to its state for each word


@dataclass(frozen=True)
class Stream:
    key: int  # of 63 bits
    # Results drawn from this stream that its call may want again. They last as long as it does.
    kept: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    def child(self, *identity: object) -> "Stream":
        """An unrelated stream, named by plain Python values."""
        digest = blake2b(repr((self.key, *identity)).encode(), digest_size=8).digest()
        return Stream(int.from_bytes(digest, "little") >> 1)

    def generator(self, *identity: object) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64(self.child(*identity).key))


def as_stream(rng: Seed) -> Stream:
    """NumPy promises to keep a seed's raw words, but not what a `Generator` makes of them."""
    try:
        if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.RandomState):
            return Stream(int(np.random.default_rng(rng).integers(2**63)))
        return Stream(int(np.random.PCG64(rng).random_raw()) >> 1)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number, zero or more, or a numpy Generator, not {rng!r}."
        ) from None


@inlined
def scramble(z: Word) -> Word:
    """SplitMix64's random word for a state."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def first_state(key: int, resample: Any) -> Word:
    return scramble(np.uint64(key) + np.uint64(resample) * GOLDEN_GAMMA)


@inlined
def split_digit(word: Word, base: Word) -> tuple[Word, Word]:
    """Read a word as a fraction: its first digit in `base`, and the rest of the fraction."""
    return high_word(word, base), word * base


@inlined
def unbiased_word(state: np.uint64, outcomes: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state, and a word whose leading digits pick among `outcomes` with no bias at all.

    This is Lemire's (2019) rejection rule. `outcomes` may be a product of bases, and one word
    then yields a digit in each (Brackett-Rozinsky & Lemire, 2025).
    """
    while True:
        state += GOLDEN_GAMMA
        word = scramble(state)
        rest = word * outcomes
        if rest >= outcomes or rest >= (np.uint64(0) - outcomes) % outcomes:
            return state, word


def unbiased_words(states: np.ndarray, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`unbiased_word` in turn for each of `outcomes`, [draw, resample], for all resamples at once.

    A draw with one outcome uses up no word.
    """
    least_rest = -outcomes % outcomes
    words_used = np.broadcast_to(outcomes > 1, (len(outcomes), len(states))).astype(np.uint64)
    while True:
        reached = states + GOLDEN_GAMMA * words_used.cumsum(axis=0)
        words = scramble(reached)
        rejected = words * outcomes < least_rest
        if not rejected.any():
            return reached[-1], words
        resamples = np.flatnonzero(rejected.any(axis=0))
        first_rejection = rejected[:, resamples].argmax(axis=0)
        words_used[first_rejection, resamples] += np.uint64(1)
