"""Draws a problem and its options from a seed.

A seed names a problem for good: draw nothing new before the last draw that is here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Rng = np.random.Generator
T = TypeVar("T")
DESIGNS = [
    "gauss",
    "ar",
    "equi",
    "dup",
    "offset",
    "years",
    "scales",
    "binary",
    "geno",
    "onehot",
    "counts",
    "sparse",
    "mixed",
]
SQUARED_RULES = ["sphere", "st3", "dynamic-st3", "dpp", "dpp-ray", "dpp-firm", "edpp"]


def pick(r: Rng, items: Sequence[T]) -> T:
    return items[int(r.integers(len(items)))]


@dataclass
class Case:
    design: str
    X: Array
    new: Array  # rows for predict
    y: Array
    loss: str
    command: str
    sparse: bool
    normalize: bool
    intercept: bool
    standardize: bool
    nonneg: bool
    alpha: float
    tau: float
    tol: float
    ratio: float
    memory: int | None
    weights: Array | None
    factors: Array | None
    groups: Array | None
    flags: list[str]
    streams: bool = False  # the solution must outgrow the memory
    # Only variants.py sets the rest.
    times: Array | None = None  # for the Cox loss, whose y is 1 for an event
    offset: Array | None = None
    new_offset: Array | None = None
    ungrouped: bool = False
    shares: Array | None = None  # of λmax, for --lambdas


def draw_design(r: Rng, kind: str, n: int, p: int) -> Array:
    X = r.normal(size=(n, p))
    some = r.random(p) < 0.3
    if kind == "ar":
        for j in range(1, p):
            X[:, j] = 0.99 * X[:, j - 1] + np.sqrt(1 - 0.99**2) * X[:, j]
    elif kind == "equi":
        X = np.sqrt(0.05) * X + np.sqrt(0.95) * r.normal(size=(n, 1))
    elif kind == "dup":
        copies = X[:, r.integers(max(2, p // 3), size=p)] * r.choice([1, 1, -1, 2], p)
        X = copies + pick(r, [0, 0, 1e-8, 1e-4]) * r.normal(size=(n, p))
    elif kind == "offset":
        offset = pick(r, [1e2, 1e4, 1e6, 1e6, 1e8])
        X += np.where(some if r.random() < 0.5 else True, offset, 0)
    elif kind == "years":
        for j in np.flatnonzero(some):
            X[:, j] = pick(
                r,
                [
                    r.integers(2015, 2025, n),
                    1.7e9 + r.integers(0, 86400, n),
                    1.7e12 + r.integers(0, 3_000_000_000, n),
                    40.7 + 0.01 * X[:, j],
                ],
            )
    elif kind == "scales":
        X *= 10.0 ** r.uniform(-6, 6, p)
    elif kind == "binary":
        X = 1.0 * (r.random((n, p)) < r.choice([0.01, 0.05, 0.5, 0.98], p))
    elif kind == "geno":
        H = r.random((2, n, p)) < r.uniform(0.01, 0.5, p)
        for j in range(1, p):
            if j % 10:
                H[:, :, j] = np.where(r.random((2, n)) < 0.9, H[:, :, j - 1], H[:, :, j])
        X = 1.0 * H.sum(0)
    elif kind == "onehot":
        blocks: list[Array] = []
        while sum(b.shape[1] for b in blocks) < p:
            k = pick(r, [2, 3, 5, 12, 30])
            blocks.append(np.eye(k)[r.choice(k, n, p=r.dirichlet(np.ones(k)))])
        X = np.hstack(blocks)[:, :p]
    elif kind == "counts":
        X = 1.0 * r.poisson(np.outer(r.gamma(2, 0.5, n), 5 / np.arange(1, p + 1) ** 0.8))
    elif kind == "sparse":
        X *= r.random((n, p)) < pick(r, [0.02, 0.1])
    elif kind == "mixed":
        q = p // 4 + 1
        X = np.hstack([draw_design(r, k, n, q) for k in ("years", "onehot", "counts")] + [np.exp(10 + X[:, :q])])[:, :p]
        X[:, -1] = 0.1
    return X


def draw(seed: int) -> Case:
    r = np.random.default_rng(seed)
    design = pick(r, DESIGNS)
    loss = pick(r, ["squared"] * 4 + ["logistic"] * 3 + ["multinomial", "multitask"])
    n, p = pick(
        r, [(30, 8), (40, 200), (100, 30), (100, 400), (200, 100), (500, 20), (2000, 30), (60, 1500), (300, 300)]
    )
    memory = pick(r, [None, 32, 32, 48, 64])
    large = memory is not None and r.random() < 0.08  # the dictionary is about as large as the budget
    if large:
        n, p = pick(r, [(1000, 4000), (20000, 200), (200, 20000)])
    both = draw_design(r, design, n + 7, p)
    X, new = both[:n], both[n:]
    k = int(r.integers(3, 6)) if loss in ("multinomial", "multitask") else 1
    S = X[:, r.choice(p, min(p, pick(r, [3, 10, 30])), replace=False)]
    z = ((S - S.mean(0)) / np.where(np.ptp(S, axis=0) > 0, S.std(0), 1)) @ r.normal(size=(S.shape[1], k))
    z /= z.std() or 1
    offsets = design in ("offset", "years", "mixed")
    intercept = r.random() < (0.95 if offsets else 0.7)
    y: Array
    if loss in ("squared", "multitask"):
        y = (
            z + pick(r, [0, 0.1, 1, 1]) * r.normal(size=z.shape) + pick(r, [0, 0, 10, 1e6 if intercept else 1])
        ) * pick(r, [1, 1, 1e-5, 1e5])
    else:
        z = pick(r, [1, 3, 1e3]) * z + r.gumbel(size=z.shape)
        y = (
            1 * (z[:, 0] > np.quantile(z, pick(r, [0.5, 0.5, 0.9, 0.98])))
            if k == 1
            else (z - pick(r, [0, 1]) * np.arange(k)).argmax(1)
        )
        y[: 3 * max(k, 2)] = np.where(
            np.bincount(y, minlength=max(k, 2)).min() < 3, np.arange(3 * max(k, 2)) % max(k, 2), y[: 3 * max(k, 2)]
        )
    weights = factors = groups = None
    if r.random() < 0.3:
        weights = pick(r, [r.uniform(0.2, 3, n), r.lognormal(0, 2, n), 1.0 * r.integers(1, 1000, n), np.full(n, 1 / n)])
        spare = np.ones(n, bool)
        if y.ndim == 1:
            for label in range(y.max() + 1):
                spare[np.flatnonzero(y == label)[:3]] = False
        weights[spare & (r.random(n) < pick(r, [0, 0.2]))] = 0
    if r.random() < 0.3:
        factors = pick(r, [r.uniform(0.3, 3, p), np.ones(p), r.lognormal(0, 2, p)])
        factors[r.choice(p, pick(r, [0, 1, 3]), replace=False)] = 0
    tau = 0.0
    if r.random() < 0.25:
        groups = np.arange(p) // pick(r, [2, 4, 10]) if r.random() < 0.6 else r.integers(max(2, p // 5), size=p)
        tau = pick(r, [0, 0, 0.2, 0.9])
    alpha = pick(r, [1, 1, 1, 1, 0.9, 0.5, 0.1, 0.01])
    command = pick(r, ["solve"] * 4 + ["path"] * 3 + ["cv"])
    ratio = pick(r, [0.5, 0.2]) if large else pick(r, [0.3, 0.1, 0.01, 0.01, 1e-3, 1e-4])
    flags = ["--workers", pick(r, ["1", "2"])]
    squared = loss in ("squared", "multitask")
    plain = k == 1 and groups is None
    if r.random() < 0.35:
        rules = (
            ["gap-safe", "strong", "sis", "none"]
            + SQUARED_RULES * squared
            + ["dome", "tht", "irdt"] * (squared and plain)
        )
        flags += ["--rule", pick(r, rules + ["slores"] * 3 * (loss == "logistic" and plain and alpha == 1))]
    if r.random() < 0.1:
        flags += ["--warm-start", pick(r, ["active", "strong"])]
    if r.random() < 0.2:
        solver = pick(r, ["fista"] + ["feature-sign"] * 2 * (squared and plain))
        flags += ["--solver", solver]
        ratio = max(ratio, 0.01) if solver == "fista" else ratio
    if command == "solve" and r.random() < 0.3:
        schedule = pick(r, ["geometric"] + ["dass"] * (squared and ratio >= 0.01))
        flags += ["--schedule", schedule] + ["--steps", pick(r, ["1", "10"])] * (schedule == "geometric")
    if command != "solve":
        flags += ["--grid", pick(r, ["5", "12"])] + ["--folds", "3"] * (command == "cv")
    return Case(
        design,
        X,
        new,
        y,
        loss,
        command,
        r.random() < 0.5,
        r.random() < 0.12,
        intercept,
        r.random() < (0.75 if offsets else 0.5),
        r.random() < 0.15,
        alpha,
        tau,
        pick(r, [1e-6, 1e-6, 1e-6, 1e-4, 1e-8, 1e-10]),
        ratio,
        memory,
        weights,
        factors,
        groups,
        flags,
    )


def draw_streamed(seed: int) -> Case:
    """A noisy response and a small λ, so that the solution takes nearly all features, which outweigh the budget."""
    r = np.random.default_rng([seed, 1])
    loss = ["squared", "logistic", "multinomial", "multitask"][seed % 4]
    command = ["solve", "path", "cv"][seed % 3]
    design = pick(r, ["gauss", "offset", "scales", "half", "half"])
    n, p = pick(r, [(3000, 600), (6000, 300)])
    if design == "half":
        both = r.normal(size=(n + 7, p * 3 // 2))
        both *= r.random(both.shape) < 0.5
    else:
        both = draw_design(r, design, n + 7, p)
    X, new, p = both[:n], both[n:], both.shape[1]
    k = 3 if loss in ("multinomial", "multitask") else 1
    z = ((X - X.mean(0)) / X.std(0)) @ r.normal(size=(p, k)) / np.sqrt(p) + r.gumbel(size=(n, k))
    y = z if loss in ("squared", "multitask") else 1 * (z[:, 0] > 0.5) if k == 1 else z.argmax(1)
    weights = r.uniform(0.2, 3, n) * (r.random(n) < 0.9) if r.random() < 0.3 else None
    factors = np.r_[0, r.uniform(0.3, 3, p - 1)] if r.random() < 0.3 else None
    groups = r.integers(p // 3, size=p) if r.random() < 0.25 else None
    flags = ["--workers", pick(r, ["1", "2", "4"])]
    flags += ["--rule", pick(r, ["gap-safe", "strong", "none"])] * (r.random() < 0.25)
    flags += ["--grid", "4"] * (command != "solve") + ["--folds", "3"] * (command == "cv")
    return Case(
        design=design,
        X=X,
        new=new,
        y=y,
        loss=loss,
        command=command,
        sparse=design == "half",
        normalize=False,
        intercept=design == "offset" or r.random() < 0.7,
        standardize=design == "scales" or r.random() < 0.5,
        nonneg=False,
        alpha=pick(r, [1, 1, 0.5]),
        tau=0 if groups is None else pick(r, [0, 0.5]),
        tol=pick(r, [1e-6, 1e-6, 1e-8]),
        ratio=pick(r, [0.02, 0.005]),
        memory=32,
        weights=weights,
        factors=factors,
        groups=groups,
        flags=flags,
        streams=True,
    )
