"""Turns a seed's case into a second one: with counts, survival, an offset, ridge, ungrouped classes or a given grid.

It draws from a generator of its own, so the first case stays what it was.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cases import Array, Case, Rng, pick

RISK_TABLE = 100_000  # the most rows times distinct times, which keeps the reference quick
STEEP_RULES = ["strong", "sis", "none"]  # those that need no bound on the curvature


def signal(c: Case) -> Array:
    """The case's response, standardised. Part of it is explained by the features."""
    y = np.ravel(c.y)
    return np.asarray((y - y.mean()) / (y.std() or 1)).clip(-4, 4)


def fitted_rows(c: Case) -> Array:
    return np.arange(len(c.X)) if c.weights is None else np.flatnonzero(c.weights)


def with_counts(r: Rng, c: Case) -> Case:
    """From mostly zeros to counts in the millions, or rates that are not whole."""
    level = 1 if c.streams else pick(r, [-2, 0, 0, 2, 6, 12])
    counts = r.poisson(np.exp(level + pick(r, [0.3, 1]) * signal(c)))
    counts[fitted_rows(c)[:6]] += 1  # so that no fold is left with zeros alone
    return replace(c, loss="poisson", y=counts[:, None] * pick(r, [1, 1, 1, 0.37]))


def with_survival(r: Rng, c: Case) -> Case:
    """From no ties to nearly all, and from no censoring to most."""
    n = len(c.X)
    onsets = r.exponential(np.exp(-pick(r, [0.5, 1, 3]) * signal(c)))
    distinct = min(pick(r, [3, 20, n, n]), RISK_TABLE // n)
    times = 1.0 + onsets.argsort().argsort() * distinct // n
    events = r.random(n) < (0.7 if c.streams else pick(r, [1, 0.7, 0.7, 0.2]))
    events[fitted_rows(c)[:6]] = True  # so that every fold has some
    return replace(c, loss="cox", y=1.0 * events[:, None], times=times, intercept=False)


def with_offset(r: Rng, c: Case) -> Case:
    unit = c.y.std() if c.loss in ("squared", "multitask") else 1
    level = pick(r, [0, 0, 5, -20]) if c.intercept or c.loss == "cox" else 0  # which the model can take up
    both = unit * r.normal(level, pick(r, [0.1, 1]), len(c.X) + len(c.new))
    return replace(c, offset=both[: len(c.X)], new_offset=both[len(c.X) :])


def with_grid(r: Rng, c: Case) -> Case:
    """A grid in no order, which may start above λmax or well below."""
    shares = np.r_[c.ratio, c.ratio ** r.uniform(-0.2, 1, pick(r, [1, 3, 6]))]
    return replace(c, shares=r.permutation(shares))


def applies(c: Case, flag: str, value: str) -> bool:
    """Whether a flag that was drawn for the first case goes with the second."""
    steep = c.loss in ("poisson", "cox")
    if flag == "--grid":
        return c.shares is None
    if flag in ("--rule", "--warm-start") and c.alpha == 0:
        return value == "none"
    if flag == "--rule" and steep:
        return value in STEEP_RULES
    return not (steep and value in ("feature-sign", "dass", "active"))


def vary(seed: int, c: Case) -> Case:
    r = np.random.default_rng([seed, 2])
    first_loss = c.loss
    if c.loss == "multinomial":
        c = replace(c, ungrouped=True, groups=None, tau=0)
    elif c.loss != "multitask" and r.random() < 0.75:
        c = pick(r, [with_counts, with_survival])(r, c)
    takes_offset = c.loss != "multinomial" and not (c.loss == "multitask" and c.normalize)
    if takes_offset and r.random() < (0.8 if c.loss == first_loss else 0.5):
        c = with_offset(r, c)
    if r.random() < 0.3:
        c = replace(c, alpha=0)
    if c.command != "solve" and r.random() < 0.5:
        c = with_grid(r, c)
    pairs = zip(c.flags[::2], c.flags[1::2], strict=True)
    return replace(c, flags=[word for pair in pairs if applies(c, *pair) for word in pair])
