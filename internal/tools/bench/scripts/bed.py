"""Reads a PLINK 1 fileset a block of variants at a time, so that it may be larger than memory."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAGIC_BYTES = 3
MISSING = -9
# The copies of the first allele that each of a byte's four codes stands for.
COPIES = np.array([2, MISSING, 1, 0], dtype=np.int8)[np.arange(256)[:, None] >> np.arange(0, 8, 2) & 3]
BLOCK_VALUES = 1 << 18  # stay in the cache as float64


class Bed:
    """A matrix with a column for each variant, in which a missing call is the variant's mean."""

    def __init__(self, path: str) -> None:
        people = len(Path(path).with_suffix(".fam").read_text().splitlines())
        self.packed = np.memmap(path, dtype=np.uint8, mode="r", offset=MAGIC_BYTES).reshape(-1, (people + 3) // 4)
        self.shape = people, len(self.packed)
        self.means, self.deviations = np.zeros(len(self.packed)), np.zeros(len(self.packed))
        for block in self.blocks(np.arange(len(self.packed))):
            calls = self.calls(block)
            ones, twos, called = (np.count_nonzero(test, axis=1) for test in (calls == 1, calls == 2, calls >= 0))
            self.means[block] = (ones + 2 * twos) / called
            self.deviations[block] = np.sqrt((ones + 4 * twos - called * self.means[block] ** 2) / people)

    def blocks(self, variants: NDArray[np.int64]) -> Iterator[NDArray[np.int64]]:
        size = max(1, BLOCK_VALUES // self.shape[0])
        return (variants[first : first + size] for first in range(0, len(variants), size))

    def calls(self, variants: NDArray[np.int64]) -> NDArray[np.int8]:
        """Returns a row for each variant."""
        quads = COPIES.view(np.uint32).ravel().take(self.packed[variants])
        return np.asarray(quads.view(np.int8)[:, : self.shape[0]])

    def values(self, variants: NDArray[np.int64]) -> Floats:
        calls = self.calls(variants)
        values = calls.astype(np.float64)
        np.copyto(values, self.means[variants, None], where=calls == MISSING)
        return values

    def products(self, vectors: Floats) -> Floats:
        """Returns each variant's product with each column of vectors."""
        return np.vstack([self.values(block) @ vectors for block in self.blocks(np.arange(self.shape[1]))])

    def combine(self, variants: NDArray[np.int64], weights: Floats) -> Floats:
        total = np.zeros((self.shape[0], weights.shape[1]))
        for places in self.blocks(np.arange(len(variants))):
            total += self.values(variants[places]).T @ weights[places]
        return total

    def dense(self) -> Floats:
        matrix = np.empty(self.shape, order="F")
        for block in self.blocks(np.arange(self.shape[1])):
            matrix[:, block] = self.values(block).T
        return matrix
