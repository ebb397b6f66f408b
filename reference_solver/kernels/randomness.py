"""Random numbers for the kernels: SplitMix64, on a state that the caller owns."""

import numpy as np

from reference_solver.kernels.jit.compiling import inlined
from reference_solver.kernels.state import Random


@inlined
def _word(random: Random) -> np.uint64:
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    word: np.uint64 = random[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def below(random: Random, bound: int) -> int:
    """From 0 to bound - 1, for a bound under 2^23."""
    return int(np.int64(_word(random) >> np.uint64(24))) * bound >> 40


@inlined
def uniform(random: Random) -> float:
    """Above 0, up to 1."""
    return float(np.int64(_word(random) >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def accepts(random: Random, worsening: float, temperature: float) -> bool:
    """The Metropolis criterion. Past 37 temperatures, no draw of `uniform` is small enough."""
    if worsening <= 0:
        return True
    if worsening > 37 * temperature:
        return False
    return bool(uniform(random) < np.exp(-worsening / temperature))
