"""Generates the problems wide, words and heavy, cohorts and a table. A scale below 1 shrinks them."""

from pathlib import Path

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from genotypes import MISSING_RATE, simulate
from parquet_table import write_table
from problem import Matrix

SMALLEST_SIDE = 100  # leaves room for wide's true features, and rows for ten folds


def shape(rows: int, columns: int, scale: float) -> tuple[int, int]:
    return max(SMALLEST_SIDE, round(rows * scale)), max(SMALLEST_SIDE, round(columns * scale))


def wide(rng: np.random.Generator, scale: float) -> tuple[Matrix, ArrayLike]:
    """Gaussian features, of which the first few make the response."""
    rows, columns = shape(2000, 5000, scale)
    true_features, noise = 50, 0.7
    x = rng.normal(size=(rows, columns))
    signal = x[:, :true_features] @ rng.normal(size=true_features)
    return x, signal / signal.std() + noise * rng.normal(size=rows)


def words(rng: np.random.Generator, scale: float) -> tuple[Matrix, ArrayLike]:
    """Documents of unit norm, with words by the Zipf-Mandelbrot law, in two classes of one size."""
    rows, columns = shape(20_000, 30_000, scale)
    length, first_rank, true_share, strength = 60, 10, 0.2, 4
    popularity = 1 / (np.arange(columns) + first_rank)
    chosen = rng.choice(columns, rows * length, p=popularity / popularity.sum())
    counts = sp.csr_matrix((np.ones(rows * length), (np.repeat(np.arange(rows), length), chosen)), (rows, columns))
    x = sp.diags(1 / np.sqrt(counts.multiply(counts).sum(1).A1)) @ counts
    signal = x @ (rng.normal(size=columns) * (rng.random(columns) < true_share))
    return x, 1 * (strength * (signal - np.median(signal)) / signal.std() + rng.logistic(size=rows) > 0)


def heavy(rng: np.random.Generator, scale: float) -> tuple[Matrix, ArrayLike]:
    """Gaussian features in float32. At 0.05 λmax those of the solution take about 130 MB."""
    rows, columns = shape(20_000, 6000, scale)
    true_share, noise = 0.3, 10
    x = rng.standard_normal((columns, rows), dtype=np.float32).T
    weights = rng.normal(size=columns) * (rng.random(columns) < true_share)
    return x, x @ weights.astype(np.float32) + noise * rng.normal(size=rows)


# The people, the variants, and the share of calls that are missing.
COHORTS = {
    "cohort": (10_000, 50_000, MISSING_RATE),
    "complete-cohort": (10_000, 50_000, 0),
    "biobank": (50_000, 200_000, MISSING_RATE),
}


def generate(name: str, scale: float, folder: Path) -> None:
    """Makes a folder with x.npy or x.npz, and y.npy; or with x.bed, its companions and x.pheno; or with x.parquet."""
    part = Path(f"{folder}.part")
    part.mkdir(exist_ok=True)
    if name in COHORTS:
        people, variants, missing_rate = COHORTS[name]
        simulate(str(part / "x"), *shape(people, variants, scale), missing_rate, seed=1)
    elif name == "table":
        write_table(str(part / "x.parquet"), np.random.default_rng(0), scale)
    else:
        x, y = {"wide": wide, "words": words, "heavy": heavy}[name](np.random.default_rng(0), scale)
        (sp.save_npz if sp.issparse(x) else np.save)(part / "x", x)
        np.save(part / "y", y)
    part.rename(folder)
