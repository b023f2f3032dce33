"""Scrambled Sobol' points in up to 17 dimensions.

They are those of `scipy.stats.qmc.Sobol`, and are tested against it. That is not used because it needs all of
`scipy.stats`, and unpacks the tables for 21,201 dimensions: together far longer than a closed test of ten takes.
"""

import numpy as np

from swcore.inputs.types import Ints

BITS = 30
"""Binary digits of a coordinate, which is returned as a whole number below 2^BITS."""

# Joe and Kuo (2008), SIAM J. Sci. Comput. 30, 2635–2654, from the second dimension on: the coefficients of a
# primitive polynomial, and the first direction numbers m.
_JOE_KUO = (
    ("11", (1,)),
    ("111", (1, 3)),
    ("1011", (1, 3, 1)),
    ("1101", (1, 1, 1)),
    ("10011", (1, 1, 3, 3)),
    ("11001", (1, 3, 5, 13)),
    ("100101", (1, 1, 5, 5, 17)),
    ("101001", (1, 1, 5, 5, 5)),
    ("101111", (1, 1, 7, 11, 19)),
    ("110111", (1, 1, 5, 1, 1)),
    ("111011", (1, 1, 1, 3, 11)),
    ("111101", (1, 3, 5, 5, 31)),
    ("1000011", (1, 3, 3, 9, 7, 49)),
    ("1011011", (1, 1, 1, 15, 21, 21)),
    ("1100001", (1, 3, 1, 13, 27, 49)),
    ("1100111", (1, 1, 1, 15, 7, 5)),
)


def sobol_points(count: int, dimensions: int, seed: int) -> Ints:
    """The first `count` points, a power of 2, under a random linear scramble and a digital shift (Matoušek, 1998)."""
    rng = np.random.default_rng(seed).spawn(1)[0]
    shift = rng.integers(2, size=(dimensions, BITS), dtype=np.uint32) @ 2 ** np.arange(BITS)
    scramble = np.tril(rng.integers(2, size=(dimensions, BITS, BITS), dtype=np.uint32)) | np.eye(BITS, dtype=np.uint32)

    # Direction i is the binary fraction m_i/2^i. Scramble its digits, at [dimension, i, digit].
    levels, place = count.bit_length() - 1, 2 ** np.arange(BITS)[::-1]
    directions = np.array([_direction_numbers(j, levels) for j in range(dimensions)]) * place[:levels]
    scrambled = (directions[..., None] // place % 2) @ scramble.mT % 2 @ place

    # In Gray code order, each direction doubles the sequence: the same points backwards, moved by it.
    points: Ints = shift[None]
    for direction in scrambled.T:
        points = np.concatenate([points, points[::-1] ^ direction])
    return points


def _direction_numbers(dimension: int, count: int) -> list[int]:
    """By Sobol's recurrence, in which sums are without carry."""
    if dimension == 0:
        return [1] * count
    polynomial, first = _JOE_KUO[dimension - 1]
    numbers = list(first)
    while len(numbers) < count:
        following = numbers[-len(first)]
        for lag, coefficient in enumerate(polynomial[1:], start=1):
            following ^= int(coefficient) * 2**lag * numbers[-lag]
        numbers.append(following)
    return numbers[:count]
