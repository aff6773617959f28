"""Simulates a genotyped cohort as a PLINK 1 fileset, with covariates and four traits.

Usage: genotypes.py PREFIX PEOPLE VARIANTS [MISSING_RATE] [SEED]

Each haplotype is a mosaic of a few founders, which gives neighbouring variants the strong
correlation (linkage disequilibrium) of real ones. One variant in 200 affects the traits.
"""
import sys
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

FOUNDERS, SWITCH_RATE, MUTATION_RATE, NEIGHBOUR_CORRELATION = 48, 0.01, 0.002, 0.92
CAUSAL_EVERY, HERITABILITY = 200, 0.6
MISSING_RATE = 0.005
BED_CODE = np.array([3, 2, 0, 1], np.uint8)  # for 0, 1 and 2 copies of the first allele, and for missing


def variants(rng: np.random.Generator, people: int, count: int) -> Iterator[NDArray[np.uint8]]:
    """Yields each variant's allele counts."""
    def some(rate: float) -> NDArray[np.int64]:
        return rng.integers(2 * people, size=rng.poisson(2 * people * rate))

    founder, latent = rng.integers(FOUNDERS, size=2 * people), rng.normal(size=FOUNDERS)
    for _ in range(count):
        latent = NEIGHBOUR_CORRELATION * latent + np.sqrt(1 - NEIGHBOUR_CORRELATION**2) * rng.normal(size=FOUNDERS)
        carriers = np.zeros(FOUNDERS, np.uint8)
        carriers[np.argsort(latent)[:1 + int(FOUNDERS / 2 * rng.random() ** 1.5)]] = 1
        switching = some(SWITCH_RATE)
        founder[switching] = rng.integers(FOUNDERS, size=len(switching))
        alleles = carriers[founder]
        alleles[some(MUTATION_RATE)] ^= 1
        yield alleles[:people] + alleles[people:]


def packed(counts: NDArray[np.uint8]) -> bytes:
    codes = np.r_[BED_CODE[counts], np.zeros(-len(counts) % 4, np.uint8)]
    return bytes(codes[0::4] | codes[1::4] << 2 | codes[2::4] << 4 | codes[3::4] << 6)


def write_table(path: str, columns: dict[str, NDArray[np.generic]]) -> None:
    with open(path, "w") as out:
        print("#FID", "IID", *columns, sep="\t", file=out)
        for i, row in enumerate(zip(*columns.values()), 1):
            print(f"f{i}", f"p{i}", *(f"{v:.7g}" for v in row), sep="\t", file=out)


def simulate(prefix: str, people: int, count: int, missing_rate: float, seed: int) -> None:
    rng, holes = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    score = np.zeros(people)
    with open(f"{prefix}.bed", "wb") as bed, open(f"{prefix}.bim", "w") as bim:
        bed.write(b"\x6c\x1b\x01")
        for j, counts in enumerate(variants(rng, people, count)):
            if rng.integers(CAUSAL_EVERY) == 0:
                score += rng.normal() * (counts - counts.mean()) / max(counts.std(), 0.1)
            counts[holes.integers(people, size=holes.poisson(people * missing_rate))] = 3
            bed.write(packed(counts))
            print(1 + 22 * j // count, f"v{j + 1}", 0, 1000 * (j + 1), "A", "G", sep="\t", file=bim)
    age, sex = rng.integers(40, 71, people), rng.integers(1, 3, people)
    with open(f"{prefix}.fam", "w") as fam:
        for i in range(people):
            print(f"f{i + 1}", f"p{i + 1}", 0, 0, sex[i], -9, file=fam)
    risk = np.sqrt(HERITABILITY) * score / score.std() + 0.02 * (age - 55) + 0.3 * (sex - 1.5)
    liability = risk + np.sqrt(1 - HERITABILITY) * rng.normal(size=people)
    onset, follow_up = rng.exponential(20 * np.exp(-risk)), rng.uniform(2, 30, people)
    write_table(f"{prefix}.covar", {"age": age, "sex": sex})
    write_table(f"{prefix}.pheno", {
        "height": 170 + 8 * liability,
        "disease": 1 + (liability > np.quantile(liability, 0.8)),
        "visits": rng.poisson(np.exp(0.5 + 0.6 * risk)),
        "years": np.ceil(12 * np.minimum(onset, follow_up)) / 12,
        "event": (onset <= follow_up).astype(int),
    })


if __name__ == "__main__":
    if not 4 <= len(sys.argv) <= 6:
        sys.exit(__doc__)
    options = sys.argv[4:] + [str(MISSING_RATE), "1"][len(sys.argv) - 4:]
    simulate(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(options[0]), int(options[1]))
